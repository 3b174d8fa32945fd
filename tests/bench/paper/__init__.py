"""The suite that reruns the experiments in section 7 of the paper."""
