{{ panel_rows(source('raw', 'panel_daily')) }}
