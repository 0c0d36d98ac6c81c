{{ legacy_rows(source('raw', 'crsp_legacy_daily'), shares_traded='vol') }}
