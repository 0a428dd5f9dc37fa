# The paper's plain PID on the hinges. The outer loops slow down to match by themselves.
version: 1
hinge: {law: pid}
