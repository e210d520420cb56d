"""The dispatcher with its policy, its fallback plan and its journal."""
