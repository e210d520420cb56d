from test.support import require_ros

require_ros()
