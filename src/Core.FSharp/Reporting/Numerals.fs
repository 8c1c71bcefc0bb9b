/// Numbers set for reading, the same in every culture. A number that does not exist is left blank.
module internal MixedModels.Core.Numerals

open System
open System.Globalization

let private format (pattern: string) (value: float) : string =
    if Double.IsNaN value then
        ""
    elif Double.IsInfinity value then
        (if value > 0.0 then "Inf" else "-Inf")
    else
        let text = value.ToString(pattern, CultureInfo.InvariantCulture)
        let isZero = text.AsSpan().IndexOfAnyInRange('1', '9') < 0
        if isZero then text.TrimStart '-' else text

let private scientific (value: float) : string = format "0.000e+00" value

/// With so many decimals, unless it is too large to read that way.
let rounded (decimals: int) (value: float) : string =
    if abs value >= 1e10 then
        scientific value
    else
        format ("F" + string decimals) value

/// With every digit that is needed to read it back.
let exact (value: float) : string = format "R" value

/// A count with separators, such as 12,345.
let count (value: int) : string =
    value.ToString("N0", CultureInfo.InvariantCulture)

/// A count and its noun, such as "1 row" or "3 rows".
let counted (value: int) (noun: string) : string =
    count value + " " + noun + (if value = 1 then "" else "s")

let pValue (value: float) : string =
    if value < 0.0001 then "<0.0001" else rounded 4 value

let private mostDecimals: int = 6

/// The decimals that show so many significant digits.
let private decimalsFor (digits: int) (value: float) : int =
    digits - 1 - int (floor (log10 (abs value)))

/// A way to write numbers like these with their points in line, each to at least three significant digits.
let aligned (values: float[]) : float -> string =
    let isOrdinary (value: float) : bool =
        value <> 0.0 && abs value < 1e10 && decimalsFor 3 value <= mostDecimals

    let mutable largest = 0.0
    let mutable smallest = infinity

    for value in values do
        if isOrdinary value then
            largest <- max largest (abs value)
            smallest <- min smallest (abs value)

    let decimals =
        if largest = 0.0 then
            0
        else
            let wanted = max (min 4 (decimalsFor 6 largest)) (decimalsFor 3 smallest)
            max 0 wanted

    fun value ->
        if value = 0.0 || isOrdinary value then
            rounded decimals value
        else
            scientific value

/// The same for data, which keep the decimals that they were recorded with, if those are few.
let recorded (values: float[]) : float -> string =
    let suffices (decimals: int) : bool =
        values |> Array.forall (fun value -> value.Equals(Math.Round(value, decimals)))

    match List.tryFind suffices [ 0..4 ] with
    | Some decimals -> rounded decimals
    | None -> aligned values

/// One number in a sentence.
let number (value: float) : string = aligned [| value |] value
