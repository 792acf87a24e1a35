from .decisions import Decision as Decision, TargetTime as TargetTime
from .effort import Pace as Pace
from .futures import likely_range as likely_range
from .open_bugs import Backlog as Backlog, open_now as open_now
from .predictive import Forecast as Forecast, tested_horizon as tested_horizon
