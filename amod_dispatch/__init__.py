# colcon installs the message generator's __init__.py in place of this one, so keep it bare.
# Extending the path lets a checkout find the `msg` module that colcon built elsewhere.
from pkgutil import extend_path

__path__ = extend_path(__path__, __name__)
