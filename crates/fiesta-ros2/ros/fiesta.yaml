# A start for a file of your own. `fiesta-ros2 --help` names every parameter.
/**/fiesta:
  ros__parameters:
    queue_size: 5
    # max_distance: 2.0
    # unknown: free
    # publish_period: 1.0
    # band: [0.2, 1.8]
