# At 10:00 a storm shuts both short roads into town, and cuts the power until 22:00. The hospital and the
# water works run on generators. They hold 2,400 and 1,200 litres and burn 300 and 150 an hour, so left alone
# both go dark at 18:00. The terminal has no power and cannot load, but the hill depot has backup power. Its
# truck takes diesel round by the ridge, and neither site goes dark. The town pumps have fuel and no power:
# for 12 hours they lose sales of 400 an hour, 4,800 in all, and no truck can help.
# Try: depots.Hill.backup_power=false, and see who goes dark.

# The town is invented. Volumes are in litres.
version: 1
name: Storm and blackout
units: {volume: L, currency: EUR}
day: {start: "06:00", end: "24:00"}
roads:
  nodes:
    Port: {x: 0, y: 0}
    Square: {x: 8, y: 1}
    Hospital: {x: 10, y: 5}
    Works: {x: 14, y: -1}
    Hill: {x: 1, y: 8}
    Ridge: {x: 9, y: 13}
    Village: {x: 0, y: 18}
  edges:
    - {from: Port, to: Square, minutes: 15, km: 8, name: Shore Road}
    - {from: Port, to: Hill, minutes: 15, km: 8, name: Quarry Road}
    - {from: Hill, to: Hospital, minutes: 15, km: 10, name: Forest Road}
    - {from: Hill, to: Ridge, minutes: 20, km: 10, name: Ridge Road}
    - {from: Ridge, to: Hospital, minutes: 20, km: 8, name: North Road}
    - {from: Ridge, to: Village, minutes: 20, km: 11, name: Ridge Road}
    - {from: Hospital, to: Square, minutes: 10, km: 5, name: High Street}
    - {from: Square, to: Works, minutes: 10, km: 6, name: Works Lane}
products:
  diesel: {kg_per_unit: 0.84}
  petrol: {kg_per_unit: 0.74}
truck_types:
  rigid: {compartments: [4000, 4000, 4000], payload_kg: 9500, cost_per_hour: 90, trip_cost: 20}
depots:
  - {id: Terminal, node: Port, trucks: {rigid: 1}, load_minutes: 20}
  - {id: Hill, node: Hill, trucks: {rigid: 1}, load_minutes: 20, backup_power: true}
stations:
  - id: Hospital
    node: Hospital
    critical: true
    priority: 3
    service_minutes: 20
    tanks: {diesel: {capacity: 3000, level: 2400, sales_per_hour: 300, generator: true}}
  - id: Water works
    node: Works
    critical: true
    service_minutes: 20
    tanks: {diesel: {capacity: 1500, level: 1200, sales_per_hour: 150, generator: true}}
  - id: Town pumps
    node: Square
    service_minutes: 20
    tanks: {petrol: {capacity: 20000, level: 16000, sales_per_hour: 400}}
  - id: Village pumps
    node: Village
    service_minutes: 20
    tanks: {petrol: {capacity: 12000, level: 4000, sales_per_hour: 300}}
events:
  - {id: flood, at: "10:00", until: "20:00", block: {road: Shore Road}, note: The sea comes over the wall}
  - {id: trees, at: "10:00", block: {road: Forest Road}, note: Fallen trees}
  - id: blackout
    at: "10:00"
    until: "22:00"
    power_cut: {near: {x: 6, y: 2, radius_m: 9000}}
    note: The substation floods
expect:
  critical_dry_minutes: 0
  lost_without_power: 4800
  lost_sales: 4800
  # Each generator burns for 12 hours, and needs at least what its tank lacked for that.
  stations.Hospital.sold_volume: 3600
  stations.Hospital.delivered_volume: {min: 1200}
  stations.Water works.delivered_volume: {min: 600}
