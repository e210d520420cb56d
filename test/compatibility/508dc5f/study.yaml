format: 1
scenarios: [scenario/scenario.yaml]
policies: [nearest]
vehicles: [1, 2]
seeds: 1
settings:
  end: "08:40"
