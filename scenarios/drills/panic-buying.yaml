# A rumour at 09:00 makes sales four times as fast. Each tank then holds 3,000 and sells 2,000 an hour, so
# all three run dry at 10:30, not at 15:00. Left alone, the trucks keep to the afternoon plan. A dispatcher
# sends them at once, but there is one bay: loadings end at 09:30, 10:00 and 10:30, so the furthest station
# goes first, and the nearest is dry for 10 minutes. One station orders again at noon.
# Try: depots.Depot.bays=2, and see what a second bay is worth.

# The town is invented. Volumes are in litres.
version: 1
name: Panic buying
units: {volume: L}
day: {start: "06:00", end: "16:00"}
roads:
  speed_kmh: 30
truck_types:
  artic: {compartments: [9000], cost_per_hour: 90, trip_cost: 20}
depots:
  - {id: Depot, x: 0, y: 0, trucks: {artic: 3}, bays: 1, load_minutes: 30}
stations:
  - id: Near
    x: 5
    y: 0
    demand: {petrol: 9000}
    service_minutes: 20
    tanks: &tanks {petrol: {capacity: 20000, level: 4500, sales_per_hour: 500}}
  - {id: Middle, x: 0, y: 15, demand: {petrol: 9000}, service_minutes: 20, tanks: *tanks}
  - {id: Far, x: -25, y: 0, demand: {petrol: 9000}, service_minutes: 20, tanks: *tanks}
plan:
  - {truck: Depot-artic-1, depart: "12:00", stops: [Near]}
  - {truck: Depot-artic-2, depart: "12:30", stops: [Middle]}
  - {truck: Depot-artic-3, depart: "13:00", stops: [Far]}
events:
  - {at: "09:00", until: "14:00", surge: {factor: 4}, note: A rumour of shortage}
  - {at: "12:00", order: {station: Near, demand: {petrol: 6000}}, note: Still queuing at the pumps}
expect:
  stations.Far.dry_minutes: 0
  dry_minutes: 10
  queue_minutes: 0
  unserved_volume: 0
