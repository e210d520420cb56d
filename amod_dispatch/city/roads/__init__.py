"""Real street networks: reading them (see formats/), and driving times and regions on them."""
