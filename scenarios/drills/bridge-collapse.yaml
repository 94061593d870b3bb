# The only near bridge falls while a truck is on its way over. Left alone, the driver goes round by the
# ford and reaches Eastgate at 09:40, 40 minutes late. A dispatcher hands Eastgate to the east bank's
# truck, which loads at 08:05 and is there at 08:30.
# Try: cooperation.alliances=none, and see what working alone costs.

# The town is invented. Volumes are in litres.
version: 1
name: Bridge collapse
units: {volume: L}
roads:
  nodes:
    West: {x: 0, y: 0}
    Quay: {x: 6, y: 0}
    Market: {x: 6, y: -3}
    Ramp: {x: 9, y: 0}
    Ford: {x: 7.5, y: 14}
    Eastgate: {x: 15, y: 0}
    East: {x: 21, y: -6}
  edges:
    - {from: West, to: Quay, minutes: 10, km: 6}
    - {from: Quay, to: Market, minutes: 5, km: 3}
    - {from: Quay, to: Ramp, minutes: 10, km: 3, name: Town Bridge}
    - {from: Ramp, to: Eastgate, minutes: 10, km: 6}
    - {from: Quay, to: Ford, minutes: 40, km: 15, name: Ford Lane}
    - {from: Ford, to: Ramp, minutes: 40, km: 15, name: Ford Lane}
    - {from: Eastgate, to: East, minutes: 15, km: 9}
truck_types:
  rigid: {compartments: [5000, 5000], cost_per_hour: 90, fixed_cost: 60}
depots:
  - {id: West, node: West, trucks: {rigid: 1}, load_minutes: 10}
  - {id: East, node: East, trucks: {rigid: 1}, load_minutes: 10}
stations:
  - {id: Eastgate, node: Eastgate, depot: West, window: ["08:00", "09:00"], demand: {diesel: 4000}, service_minutes: 15}
  - {id: Market, node: Market, depot: West, window: ["08:00", "10:00"], demand: {petrol: 3000}, service_minutes: 15}
plan:
  - {truck: West-rigid-1, depart: "08:00", stops: [Eastgate, Market]}
events:
  - {at: "08:05", block: {road: Town Bridge}, note: A span falls}
expect:
  stations.Eastgate.truck: East-rigid-1
  stations.Eastgate.start: "08:30"
  stations.Market.start: "08:15"
  late_minutes: 0
