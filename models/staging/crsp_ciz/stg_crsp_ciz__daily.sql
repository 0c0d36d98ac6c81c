select
    {{ ciz_columns('dly') }}
from {{ source('raw', 'crsp_ciz_daily') }}
