# An invented day on a map. Mill Road is shut, so the truck goes round by the hill.
version: 1
name: A map as version 0.1.0 saved it
roads: {file: town.osm}
truck_types:
  rigid: {compartments: [2000], cost_per_hour: 60}
depots:
  - {id: D, node: 1, trucks: {rigid: 1}}
stations:
  - {id: Quay, node: 3, demand: {diesel: 1000}}
plan:
  - {truck: D-rigid-1, depart: "08:00", stops: [Quay]}
events:
  - {at: "08:01", block: {road: Mill Road}}
