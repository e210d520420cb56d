<?xml version="1.0" encoding="UTF-8"?>
<!-- What each node may publish, subscribe to and call. Copy the taxi_1 enclave for each vehicle,
     and change ns if the fleet is in a namespace. docs/operations.md says how to use it. -->
<policy version="0.2.0">
  <enclaves>
    <enclave path="/amod/dispatcher">
      <profiles>
        <profile ns="/" node="dispatcher">
          <topics publish="ALLOW">
            <topic>*/goal</topic>
            <topic>fleet_goals</topic>
            <topic>fleet_statuses</topic>
            <topic>handoffs</topic>
            <topic>ride_status</topic>
            <topic>fleet_picture</topic>
            <topic>ground_picture</topic>
            <topic>fleet_markers</topic>
            <topic>ground_markers</topic>
            <topic>dispatcher_heartbeat</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>*/odom</topic>
            <topic>fleet_state</topic>
            <topic>fleet_requests</topic>
            <topic>requests</topic>
            <topic>vehicle_events</topic>
            <topic>dispatcher_heartbeat</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>close_ride</service>
            <service>get_fleet</service>
            <service>get_rides</service>
            <service>set_paused</service>
            <service>set_vehicle_state</service>
            <service>~/describe_parameters</service>
            <service>~/get_parameter_types</service>
            <service>~/get_parameters</service>
            <service>~/get_type_description</service>
            <service>~/list_parameters</service>
            <service>~/set_parameters</service>
            <service>~/set_parameters_atomically</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/amod/simulator">
      <profiles>
        <profile ns="/" node="simulator">
          <topics publish="ALLOW">
            <topic>*/odom</topic>
            <topic>fleet_state</topic>
            <topic>fleet_requests</topic>
            <topic>requests</topic>
            <topic>vehicle_events</topic>
            <topic>/clock</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>*/goal</topic>
            <topic>fleet_goals</topic>
            <topic>fleet_statuses</topic>
            <topic>ride_status</topic>
            <topic>ground_picture</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/describe_parameters</service>
            <service>~/get_parameter_types</service>
            <service>~/get_parameters</service>
            <service>~/get_type_description</service>
            <service>~/list_parameters</service>
            <service>~/set_parameters</service>
            <service>~/set_parameters_atomically</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <!-- Your own nodes need their own usual rights too, such as /rosout. -->
    <enclave path="/amod/taxi_1">
      <profiles>
        <profile ns="/" node="taxi_1">
          <topics publish="ALLOW">
            <topic>taxi_1/odom</topic>
            <topic>vehicle_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>taxi_1/goal</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/amod/booking">
      <profiles>
        <profile ns="/" node="booking">
          <topics publish="ALLOW">
            <topic>requests</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>handoffs</topic>
            <topic>ride_status</topic>
          </topics>
          <services request="ALLOW">
            <service>get_rides</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/amod/operator">
      <profiles>
        <profile ns="/" node="operator">
          <topics subscribe="ALLOW">
            <topic>handoffs</topic>
            <topic>ride_status</topic>
            <topic>fleet_picture</topic>
            <topic>ground_picture</topic>
            <topic>fleet_markers</topic>
            <topic>ground_markers</topic>
            <topic>/diagnostics</topic>
          </topics>
          <services request="ALLOW">
            <service>close_ride</service>
            <service>get_fleet</service>
            <service>get_rides</service>
            <service>set_paused</service>
            <service>set_vehicle_state</service>
          </services>
        </profile>
      </profiles>
    </enclave>
  </enclaves>
</policy>
