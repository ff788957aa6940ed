from .checks.mending import (
    check_possible as check_possible,
    impossible_notices as impossible_notices,
)
from .checks.quality import (
    LONGEST_HOLIDAY as LONGEST_HOLIDAY,
    STALE_PRICES as STALE_PRICES,
    Fault as Fault,
    days_lost as days_lost,
    flags as flags,
    jump_notices as jump_notices,
)
from .checks.yields import log_levels as log_levels
from .dates.numbered import (
    date_text as date_text,
    is_numbered as is_numbered,
    row_numbers as row_numbers,
    stand_in_days as stand_in_days,
    table_in_rows as table_in_rows,
)
from .dates.periods import (
    DAYS_IN as DAYS_IN,
    asked_period as asked_period,
    day_after as day_after,
    days_of as days_of,
    own_periods as own_periods,
    period_ends as period_ends,
    period_of as period_of,
    priced_days as priced_days,
)
from .holdings.currencies import (
    TRADED as TRADED,
    CurrencyError as CurrencyError,
    looks_like_rate as looks_like_rate,
    money_of as money_of,
)
from .holdings.held import (
    as_csv as as_csv,
    held_assets as held_assets,
    holdings_of as holdings_of,
    with_holdings_inside as with_holdings_inside,
    with_holdings_stored as with_holdings_stored,
)
from .holdings.positions import (
    CASH as CASH,
    Holding as Holding,
    looks_like_holdings as looks_like_holdings,
    read_holdings as read_holdings,
)
from .prices import Prices as Prices
from .reading.account import Account as Account, some as some
from .reading.documents.file import (
    SUFFIXES as SUFFIXES,
    PriceFile as PriceFile,
    read_prices as read_prices,
)
from .reading.documents.preview import Preview as Preview, Sheet as Sheet, first_rows as first_rows
from .reading.formats.confinement import TooCostlyError as TooCostlyError, confined as confined
from .reading.formats.encodings import decode as decode
from .reading.options import (
    MAX_UNPACKED_BYTES as MAX_UNPACKED_BYTES,
    AmbiguousFileError as AmbiguousFileError,
    ReadOptions as ReadOptions,
)
from .settings.base import (
    DATE_FORM as DATE_FORM,
    LIST as LIST,
    MAX_ASSETS as MAX_ASSETS,
    OPTIONAL as OPTIONAL,
    Names as Names,
    Settings as Settings,
    Texts as Texts,
    as_text as as_text,
    explain as explain,
    parse_pairs as parse_pairs,
    positions as positions,
    setting as setting,
    split_list as split_list,
)
from .settings.catalogue import (
    AMBIGUOUS as AMBIGUOUS,
    CATALOGUE as CATALOGUE,
    FEAR as FEAR,
    PRESET_MARKETS as PRESET_MARKETS,
    SAMPLE_SERIES as SAMPLE_SERIES,
    USUAL_SIGNALS as USUAL_SIGNALS,
)
from .settings.data import (
    READING_CHOICES as READING_CHOICES,
    DataSettings as DataSettings,
    Day as Day,
    is_path as is_path,
    is_upload_key as is_upload_key,
    major_unit as major_unit,
    split_ticker as split_ticker,
)
from .sources.files import (
    OVERRIDES as OVERRIDES,
    StudyFile as StudyFile,
    renamed as renamed,
    study_files as study_files,
)
from .sources.finding import (
    Source as Source,
    asset_names as asset_names,
    gather as gather,
    gather_signals as gather_signals,
    local_sources as local_sources,
    only_signals as only_signals,
)
from .sources.loading import from_given as from_given, from_sources as from_sources
from .uploads import (
    store_upload as store_upload,
    store_uploads as store_uploads,
    upload_name as upload_name,
)
