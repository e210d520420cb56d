"""The bridge node, which connects one vehicle's driving stack to the dispatcher."""
