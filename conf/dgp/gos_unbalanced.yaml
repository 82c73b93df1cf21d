_target_: mcsim.dgp.gos.Gos
n: 3000
t: 528
omitted: 2
unbalanced: true
