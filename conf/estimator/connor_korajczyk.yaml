_target_: mcsim.estimators.connor_korajczyk.ConnorKorajczyk
kmax: 8
