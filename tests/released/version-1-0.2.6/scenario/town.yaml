# Two invented days on a map, with a banned turn and a ban on trucks that begins on the second day.
version: 1
name: A map as version 0.2.6 saved it
day: {date: 2025-10-31, days: 2}
roads: {file: town.osm}
truck_types:
  rigid: {compartments: [2000], cost_per_hour: 60}
depots:
  - {id: D, node: 1, trucks: {rigid: 1}}
stations:
  - {id: Quay, node: 3, window: ["day 2 08:00", "day 2 12:00"], demand: {diesel: 1000}}
  - {id: Hill, lat: 0.0101, lon: 10.015, window: ["08:00", "12:00"], demand: {diesel: 500}}
events:
  - {at: "07:00", until: "07:30", block: {road: Quay Road}}
