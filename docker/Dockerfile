# Leeway on ROS 2 Jazzy, with ros2_control, Gazebo Harmonic and RViz. Build it from the top of the clone:
#   docker build -f docker/Dockerfile -t leeway .

# Only the package manifests, so that an edit to the code does not install ROS's packages again.
FROM ros:jazzy AS manifests
COPY src /manifests
RUN find /manifests -type f ! -name package.xml ! -name COLCON_IGNORE -delete \
    && find /manifests -type d -empty -delete


FROM ros:jazzy AS dependencies
SHELL ["/bin/bash", "-o", "pipefail", "-c"]
WORKDIR /opt/leeway
COPY --from=manifests /manifests /tmp/manifests
# rosdep installs ROS's packages, Pinocchio among them. The Python libraries come from pyproject.toml.
# Ubuntu and ROS keep only the newest version of a package, so those cannot be pinned.
# hadolint ignore=DL3008
RUN export DEBIAN_FRONTEND=noninteractive \
    && apt-get update \
    && apt-get upgrade -y \
    && apt-get install -y --no-install-recommends \
        python3-venv ros-jazzy-ros2controlcli ros-jazzy-sros2 \
    && rosdep update --rosdistro jazzy \
    && rosdep install -y --rosdistro jazzy --from-paths /tmp/manifests --ignore-src \
        --skip-keys "$(grep -rhoP '(?<=depend>)python3-[^<]+' /tmp/manifests | sort -u | xargs)" \
    && rm -rf /var/lib/apt/lists/* /tmp/manifests \
    && python3 -m venv --system-site-packages /opt/venv
ENV VIRTUAL_ENV=/opt/venv PATH=/opt/venv/bin:$PATH
COPY pyproject.toml requirements.lock ./
COPY docker/install-python.sh docker/requirements.py docker/
RUN docker/install-python.sh


FROM dependencies AS workspace
SHELL ["/bin/bash", "-o", "pipefail", "-c"]
COPY . .
# The nodes run with the Python that ran colcon. The import fails the build if the libraries do not mix.
# hadolint ignore=SC1091
RUN source /opt/ros/jazzy/setup.bash \
    && python -m colcon build --symlink-install --base-paths src --cmake-args -DBUILD_TESTING=OFF \
    && source install/setup.bash \
    && python -c "import leeway_controller.ros.node, leeway_sim.ros.node, leeway_toolpath.ros.node"
ENV NUMBA_CACHE_DIR=/var/cache/leeway LEEWAY_ROS=installed
ENTRYPOINT ["/opt/leeway/docker/entrypoint.sh"]


FROM workspace AS test
# Ubuntu's Chromium is a snap, which a container cannot run. The launcher's tests need its own environment.
# hadolint ignore=DL3008
RUN export DEBIAN_FRONTEND=noninteractive \
    && apt-get update \
    && apt-get install -y --no-install-recommends faketime iproute2 liburdfdom-tools \
    && docker/install-python.sh --test \
    && python -m uv pip install --no-cache --no-deps example-robot-data==5.0.0 \
    && python -m playwright install --with-deps --no-shell chromium \
    && ln -s "$(find ~/.cache/ms-playwright -type f -name chrome)" /usr/local/bin/chromium \
    && rm -rf /var/lib/apt/lists/* \
    && ./leeway run true
CMD ["docker/test.sh"]


FROM workspace AS demo
CMD ["ros2", "launch", "leeway_bringup", "demo.launch.py", "rviz:=false"]
