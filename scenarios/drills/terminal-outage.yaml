# The terminal loses power before any truck has loaded. The reserve holds 9,000 litres, against orders
# of 18,000. The hospital is critical, and gets its 6,000 before its tank runs dry at 09:00. By its priority,
# the fire station gets the other 3,000. A rail delivery at 12:00 brings 6,000 more, which completes the
# fire station's order. The filling station gets the last 3,000, and goes short of as much.
# Try: depots.Reserve.stock.diesel=6000, and see who goes without.

# The town is invented. Volumes are in litres.
version: 1
name: Terminal outage, hospital first
units: {volume: L}
roads:
  speed_kmh: 30
truck_types:
  rigid: {compartments: [6000], cost_per_hour: 90, trip_cost: 20}
depots:
  - {id: Terminal, x: 0, y: 0, trucks: {rigid: 2}, load_minutes: 20, hours: ["07:00", "22:00"]}
  - {id: Reserve, x: 10, y: 0, stock: {diesel: 9000}, load_minutes: 20}
stations:
  - id: Hospital
    x: 10
    y: 12
    demand: {diesel: 6000}
    service_minutes: 20
    critical: true
    priority: 10
    tanks: {diesel: {capacity: 8000, level: 900, sales_per_hour: 300}}
  - {id: Fire station, x: 4, y: 8, demand: {diesel: 6000}, service_minutes: 20, priority: 3}
  - {id: Filling station, x: 5, y: -2, demand: {diesel: 6000}, service_minutes: 20}
dispatch: {replenish: false}  # the hospital orders its own fuel
events:
  - {at: "06:45", outage: {depot: Terminal}, note: The power fails}
  - {at: "12:00", restock: {depot: Reserve, volumes: {diesel: 6000}}, note: A rail wagon arrives}
expect:
  stations.Hospital.status: served
  critical_dry_minutes: 0
  stations.Fire station.status: served
  stations.Filling station.reason: no_stock
  unserved_volume: 3000
