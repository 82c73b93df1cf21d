_target_: mcsim.dgp.kapetanios.Kapetanios
n: 100
t: 100
factors: 2
theta: 1
