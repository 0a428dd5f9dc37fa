# colcon does not look inside a package, and the repository's root is one, so name both places.
build:
  base-paths: [.., src]
test:
  base-paths: [.., src]
list:
  base-paths: [.., src]
