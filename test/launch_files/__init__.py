from test.support import require_launch

require_launch()
