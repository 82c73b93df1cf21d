_target_: mcsim.dgp.gos.Gos
n: 500
t: 150
omitted: 2
