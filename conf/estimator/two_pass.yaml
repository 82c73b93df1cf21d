_target_: mcsim.estimators.two_pass.TwoPass
stderr: shanken
