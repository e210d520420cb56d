name: ROS 2 Humble

on: [push, pull_request]

jobs:
  colcon:
    runs-on: ubuntu-latest
    container: ros:humble
    defaults:
      run:
        shell: bash
    env:
      AMOD_REQUIRE_LAUNCH: 1
      AMOD_REQUIRE_ROS: 1
      AMOD_REQUIRE_STACKS: 1
      ROS_LOCALHOST_ONLY: 1
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/amod_dispatch
      - name: Install dependencies
        run: |
          apt-get update
          apt-get install --yes python3-pip ros-humble-navigation2 ros-humble-autoware-adapi-v1-msgs
          rosdep update --rosdistro humble
          rosdep install --from-paths src --ignore-src --rosdistro humble --yes
          pip install highspy plotly 'dask[distributed]' 'typing_extensions>=4'
      - name: Build
        run: |
          source /opt/ros/humble/setup.bash
          colcon build
      - name: Test
        run: |
          source install/setup.bash
          colcon test --event-handlers console_direct+ --return-code-on-test-failure
          ros2 run amod_dispatch amod demo --scenario handoff
      - name: Drive the example on real Nav2
        run: |
          source install/setup.bash
          cd src/amod_dispatch
          python3 -m benchmarks.nav2 --rides 4 --changes 4

  # The pages' tests need Chromium, which Debian packages and Ubuntu has only as a snap.
  pip:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run
