# Yesterday's tickets and gauge readings, played as they were. The morning load went to the quiet station on
# the ring road, while the harbour ran dry at 12:00 and waited until 17:00: five hours at 500 an hour.
# One reading at the ring road is higher than the one before, with no delivery between them.
# Try: dispatch.every_minutes=600, and the dispatcher looks at the gauges only once.
# The places and the records are invented. Volumes are in litres.

version: 1
name: After action
units: {volume: L}
day: {date: 2026-05-12, start: "06:00", end: "22:00"}
roads:
  edges:
    - {from: Depot, to: Ring, minutes: 20, km: 15}
    - {from: Ring, to: Harbour, minutes: 25, km: 18}
truck_types:
  rigid: {compartments: [3000, 3000], cost_per_hour: 60, trip_cost: 20}
depots:
  - {id: Depot, node: Depot, trucks: [{id: T1, type: rigid}], load_minutes: 20}
stations:
  - {id: Ring, node: Ring, service_minutes: 15, tanks: {diesel: {capacity: 10000}}}
  - {id: Harbour, node: Harbour, service_minutes: 15, tanks: {diesel: {capacity: 10000}}}
actual: {deliveries: after-action-tickets.csv, gauges: after-action-gauges.csv}
dispatch: {policy: actual}
expect:
  lost_sales: 2500
  discrepancies: 1
  cost.total: 170
