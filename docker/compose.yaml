# From the top of the clone: docker compose -f docker/compose.yaml run --rm rviz
# The services are rviz, gazebo and test. None has a network, so none can reach a real robot.
name: leeway

x-container: &container
  network_mode: none
  init: true
  shm_size: 2gb  # Fast DDS passes clouds through shared memory.

x-window: &window
  <<: *container
  image: leeway
  build: {context: .., dockerfile: docker/Dockerfile, target: demo}
  stop_signal: SIGINT
  stop_grace_period: 20s
  environment:
    DISPLAY: ${DISPLAY:-:0}
    QT_X11_NO_MITSHM: "1"
    GZ_IP: 127.0.0.1
  volumes:
    - /tmp/.X11-unix:/tmp/.X11-unix:ro
    - kernels:/var/cache/leeway

services:
  rviz:
    <<: *window
    command: [ros2, launch, leeway_bringup, demo.launch.py, "scene:=${SCENE:-person}"]

  gazebo:
    <<: *window
    command: [ros2, launch, leeway_bringup, demo.launch.py, "hardware:=gazebo", "scene:=${SCENE:-gate}"]

  test:
    <<: *container
    image: leeway-test
    build: {context: .., dockerfile: docker/Dockerfile, target: test}
    # The test of two hosts makes network and mount namespaces.
    cap_add: [NET_ADMIN, SYS_ADMIN]
    security_opt: ["apparmor=unconfined"]
    volumes:
      - ${LEEWAY_DATA:-../../shared/data}:/opt/shared/data:ro

volumes:
  kernels:
