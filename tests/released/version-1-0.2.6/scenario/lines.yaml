# An invented day on straight lines. The line from D to S is shut, so the truck goes by way of T.
version: 1
name: Straight lines as version 0.2.6 saved them
truck_types:
  rigid: {compartments: [2000], cost_per_hour: 60}
depots:
  - {id: D, x: 0, y: 0, trucks: {rigid: 1}}
  - {id: E, x: 30, y: 0, trucks: {rigid: 1}}
stations:
  - {id: S, x: 6, y: 0, depot: D, demand: {diesel: 1500}}
  - {id: T, x: 3, y: 4, depot: E, demand: {diesel: 1500}}
events:
  - {at: "06:00", block: {between: [D, S]}}
