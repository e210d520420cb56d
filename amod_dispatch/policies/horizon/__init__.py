"""The default policy: exact pickups, priced and backed by a receding-horizon LP over regions."""
