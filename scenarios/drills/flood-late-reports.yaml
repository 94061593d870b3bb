# Low Road floods at 07:30, and word comes only at 11:00. The first driver finds the water at 08:15,
# goes over the hill, and reaches Millbrook at 09:10 instead of 08:35. From then on everyone knows, so
# the second truck takes the hill from the start and arrives at 09:20. The causeway's end is known, so
# the third truck stands at it for 10 minutes instead of driving 30 more.
# Try: events.0.reported=07:30, and see what a prompt report is worth.

# The valley is invented. Volumes are in litres.
version: 1
name: Flood with late reports
units: {volume: L}
roads:
  nodes:
    Yard: {x: 0, y: 0}
    Cross: {x: 8, y: 0}
    Hill: {x: 10, y: 9}
    Millbrook: {x: 20, y: 0}
    Shore: {x: 0, y: -6}
    Saltby: {x: 6, y: -10}
    Dyke: {x: -4, y: -15}
  edges:
    - {from: Yard, to: Cross, minutes: 15, km: 8}
    - {from: Cross, to: Millbrook, minutes: 20, km: 12, name: Low Road}
    - {from: Cross, to: Hill, minutes: 25, km: 10, name: Hill Road}
    - {from: Yard, to: Hill, minutes: 20, km: 14, name: Quarry Road}
    - {from: Hill, to: Millbrook, minutes: 30, km: 14, name: Hill Road}
    - {from: Yard, to: Shore, minutes: 10, km: 6}
    - {from: Shore, to: Saltby, minutes: 10, km: 7, name: Causeway}
    - {from: Shore, to: Dyke, minutes: 20, km: 10, name: Dyke Road}
    - {from: Dyke, to: Saltby, minutes: 20, km: 12, name: Dyke Road}
truck_types:
  rigid: {compartments: [8000], cost_per_hour: 90}
depots:
  - {id: Yard, node: Yard, trucks: {rigid: 3}}
stations:
  - {id: Pumps, node: Millbrook, window: ["08:00", "09:00"], demand: {diesel: 8000}, service_minutes: 20}
  - {id: Garage, node: Millbrook, window: ["09:20", "11:00"], demand: {petrol: 8000}, service_minutes: 20}
  - {id: Harbour, node: Saltby, window: ["08:00", "08:30"], demand: {diesel: 8000}, service_minutes: 20}
dispatch: {delay_minutes: 20, change_cost: 50}
plan:
  - {truck: Yard-rigid-1, depart: "08:00", stops: [Pumps]}
  - {truck: Yard-rigid-2, depart: "08:30", stops: [Garage]}
  - {truck: Yard-rigid-3, depart: "08:00", stops: [Harbour]}
events:
  - {at: "07:30", reported: "11:00", block: {road: Low Road}, note: The river tops its bank}
  - {at: "08:05", until: "08:20", end_known: true, block: {road: Causeway}, note: High tide}
expect:
  stations.Pumps.arrived: "09:10"
  stations.Garage.arrived: "09:20"
  stations.Harbour.arrived: "08:30"
  unserved_volume: 0
