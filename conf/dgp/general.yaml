_target_: mcsim.dgp.general.General
n: 100
t: 100
factors: 3
