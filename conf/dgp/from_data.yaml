_target_: mcsim.dgp.from_data.FromData
file: example
factors: 3
