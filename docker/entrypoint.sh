#!/bin/bash
# Runs a command with ROS and the workspace sourced.
set -e
# shellcheck source=/dev/null
source /opt/leeway/install/setup.bash
# ROS's own set-up asks for the whole subnet, and a demo must not command a robot there.
export ROS_AUTOMATIC_DISCOVERY_RANGE="${LEEWAY_DISCOVERY_RANGE:-LOCALHOST}"
if [ -z "${LEEWAY_DISCOVERY_RANGE:-}" ]; then
  unset ROS_STATIC_PEERS ROS_DISCOVERY_SERVER FASTDDS_ENVIRONMENT_FILE ROS_LOCALHOST_ONLY
fi
exec "$@"
