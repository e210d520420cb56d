"""The default policy, which plans with a receding-horizon LP. docs/horizon.md explains it."""
