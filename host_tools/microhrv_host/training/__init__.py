"""Train the apnea model on the features that the firmware itself computes."""
