# Three invented days with what version 0.2 added: shifts, hours, bays, limits on roads and replenishment.
version: 1
name: Three days as version 0.2.6 saved them
day:
  days: 3
  sales_by_hour: [1, 1, 1, 1, 2, 3, 6, 9, 9, 8, 8, 8, 9, 9, 9, 10, 11, 11, 9, 7, 5, 4, 3, 2]
roads:
  edges:
    - {from: Yard, to: A, minutes: 20, km: 15}
    - {from: A, to: B, minutes: 10, km: 6, name: North Bridge, max_weight_t: 30}
    - {from: A, to: B, minutes: 30, km: 20, name: Ford Lane}
    - {from: B, to: Quay, minutes: 15, km: 9}
truck_types:
  semi:
    compartments: [3000, 2000]
    weight_t: 36
    cost_per_hour: 60
    cost_per_km: 0.5
    fixed_cost: 30
    load_per_minute: 500
    shifts: [["06:00", "17:00"]]
    max_driving_minutes: 540
    break: {after_minutes: 270, minutes: 45}
  rigid: {compartments: [2000], cost_per_hour: 50}
depots:
  - {id: D, node: Yard, trucks: {semi: 1}, bays: 1, hours: ["05:00", "22:00"], stock: {diesel: 9000, petrol: 5000}}
  - {id: E, node: Quay, trucks: {rigid: 1}, stock: {diesel: 1000}}
stations: stations.csv
cooperation: {tanker: {capacity: 5000, cost_per_hour: 30}}
dispatch: {replenish: true, min_drop: 200, reserve_hours: 8, min_saving: 0.01}
events:
  - {at: "12:00", repeat: daily, restock: {depot: D, volumes: {diesel: 1000}}}
  - {at: day 2 08:00, until: day 2 14:00, block: {road: North Bridge}}
  - {at: day 2 09:00, until: day 2 20:00, surge: {factor: 2, products: [petrol]}}
  - {at: day 2 10:00, order: {station: Works, demand: {diesel: 1500}}}
  - {at: day 2 12:00, until: day 3 12:00, waiver: {max_driving_minutes: 660}}
random:
  blocks: {count: 1, minutes: [60, 240]}
