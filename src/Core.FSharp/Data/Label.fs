/// Numbers and dates as the labels of levels.
module internal MixedModels.Core.Label

open System
open System.Globalization

let private invariant = CultureInfo.InvariantCulture

/// As R prints it: 15 significant digits, in the shorter of the two notations. Whole numbers are written in full.
let ofNumber (number: float) : string =
    if Double.IsInteger number && abs number < 1e18 then
        (int64 number).ToString invariant
    elif abs number >= 1e-3 && abs number < 1e4 then
        number.ToString("G15", invariant)
    elif not (Double.IsFinite number) then
        (if number > 0.0 then "Inf"
         elif number < 0.0 then "-Inf"
         else "NaN")
    else
        let scientific = number.ToString("0.##############e+00", invariant)
        let plain = number.ToString("0.##############################", invariant)

        if abs number > 1e-15 && plain.Length <= scientific.Length then
            plain
        else
            scientific

/// Days since 1970-01-01, as R counts them.
let daysOf (moment: DateTime) : float =
    float (moment.Ticks - DateTime.UnixEpoch.Ticks) / float TimeSpan.TicksPerDay

/// Days since 1970-01-01 in ISO 8601's form, with the time of day where there is one.
let ofDate (days: float) : string =
    if days >= daysOf DateTime.MinValue && days < daysOf DateTime.MaxValue.Date then
        let moment = DateTime.UnixEpoch.AddMilliseconds(Math.Round(days * 86_400_000.0))

        moment.ToString(
            (if Double.IsInteger days then
                 "yyyy-MM-dd"
             else
                 "yyyy-MM-dd HH:mm:ss.FFF"),
            invariant
        )
    else
        ofNumber days
