-- The monthly file counts volume in hundreds of shares.
{{ legacy_rows(source('raw', 'crsp_legacy_monthly'), shares_traded='vol * 100') }}
