from .canvas import panels as panels
from .fits import (
    confidence_band as confidence_band,
    costs as costs,
    curves as curves,
    errors as errors,
    predictions as predictions,
    residuals as residuals,
    u_plot as u_plot,
)
from .forecasts import (
    backlog as backlog,
    backtest as backtest,
    forecast as forecast,
    futures as futures,
)
from .styles import house_style as house_style, line_style as line_style
