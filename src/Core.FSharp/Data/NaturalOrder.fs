/// The order in which people expect labels: case is ignored, and `Day -7` < `Day 0.5` < `Day 4` < `Day 12`.
module internal MixedModels.Core.NaturalOrder

open System
open System.Collections.Generic
open System.Globalization
open System.Text

/// The letters from U+00E0 to U+00FF without their accents. A table, so that no culture's data is involved.
[<Literal>]
let private Unaccented = "aaaaaaaceeeeiiiidnooooo\u00F7ouuuuyty"

let private foldLetter (letter: char) : char =
    let lower = Char.ToLowerInvariant letter

    if lower >= '\u00E0' && lower <= '\u00FF' then
        Unaccented[int lower - 0xE0]
    else
        lower

let private digitAt (label: string) (place: int) : bool =
    place < label.Length && Char.IsAsciiDigit label[place]

let rec private afterDigits (label: string) (place: int) : int =
    if digitAt label place then
        afterDigits label (place + 1)
    else
        place

/// Where the number that starts here ends, or `start` if none does. The dash of `V-1` and the dots of `1.2.3` only
/// separate.
let private afterNumber (label: string) (start: int) : int =
    let signed =
        (label[start] = '-' || label[start] = '\u2212')
        && (start = 0 || not (Char.IsLetterOrDigit label[start - 1]))

    let first = if signed then start + 1 else start
    let whole = afterDigits label first

    let pointAt (place: int) : bool =
        place >= 0 && digitAt label (place + 1) && label[place] = '.'

    if whole = first then
        start
    elif
        pointAt whole
        && not (pointAt (first - 1))
        && not (pointAt (afterDigits label (whole + 1)))
    then
        afterDigits label (whole + 1)
    else
        whole

/// Visits a label's numbers, and its other characters folded.
let inline private scan (label: string) (onLetter: char -> unit) (onNumber: float -> unit) : unit =
    let mutable place = 0

    while place < label.Length do
        let stop = afterNumber label place

        if stop = place then
            onLetter (foldLetter label[place])
            place <- place + 1
        else
            let first = if digitAt label place then place else place + 1

            let size =
                Double.Parse(label.AsSpan(first, stop - first), CultureInfo.InvariantCulture)

            onNumber (if first = place then size else 0.0 - size)
            place <- stop

/// A string whose ordinal order is the label's natural order.
let private sortKey (key: StringBuilder) (label: string) : string =
    let onNumber (number: float) : unit =
        let bits = BitConverter.DoubleToUInt64Bits number
        let rising = if number < 0.0 then ~~~bits else bits ||| (1UL <<< 63)
        key.Append '0' |> ignore

        for part in 3..-1..0 do
            key.Append(char (rising >>> (16 * part))) |> ignore

    key.Clear() |> ignore
    scan label (fun letter -> key.Append letter |> ignore) onNumber
    key.Append '\000' |> ignore

    // Ties go by the text itself, small letters first as in R.
    for letter in label do
        key.Append(
            if Char.IsAsciiLetter letter then
                char (int letter ^^^ 0x20)
            else
                letter
        )
        |> ignore

    key.ToString()

/// The labels' indexes, in natural order.
let order (labels: string[]) : int[] =
    let builder = StringBuilder()
    let indexes = Array.init labels.Length id
    let keys = Array.map (sortKey builder) labels

    let rec risesFrom (place: int) : bool =
        place >= keys.Length
        || (String.CompareOrdinal(keys[place - 1], keys[place]) < 0 && risesFrom (place + 1))

    // Files usually list their subjects in order.
    if not (risesFrom 1) then
        Array.Sort(keys, indexes, StringComparer.Ordinal)

    indexes

/// The words around a label's numbers, without spaces or a plural's s, and the numbers.
let private split (label: string) : string[] * float list =
    let words, numbers = StringBuilder(), List<float>()

    let onNumber (number: float) : unit =
        words.Append '\n' |> ignore
        numbers.Add number

    scan
        label
        (fun letter ->
            if not (Char.IsWhiteSpace letter) then
                words.Append letter |> ignore)
        onNumber

    words.ToString().Split '\n' |> Array.map _.TrimEnd('s'), List.ofSeq numbers

/// Whether the first number misleads: `Q3 2020` beside `Q1 2021`, `12:00 AM` beside `1:00 AM`, or `23:00` beside `01:00`.
let private misleads (words: string[]) (numbers: float list[]) : bool =
    let sorted = Array.sort numbers
    let hours = sorted |> Array.choose List.tryHead

    let yearFalls (place: int) : bool =
        let years = sorted |> Array.map (List.item place)

        Array.forall (fun year -> year >= 1900.0 && year <= 2100.0) years
        && years <> Array.sort years

    let passesMidnight () : bool =
        Array.pairwise hours
        |> Array.exists (fun (before, after) -> after - before > 24.0 - (Array.last hours - hours[0]))

    List.exists yearFalls [ 1 .. words.Length - 2 ]
    || (List.contains (Array.last words) [ "am"; "pm" ] && Array.contains 12.0 hours)
    || (words.Length > 2
        && words[1] = ":"
        && Array.last hours < 24.0
        && passesMidnight ())

/// Whether the labels differ only in their numbers (`Week 4`), or are numbered (`1. Screening`, `V2 (Baseline)`).
let isShown (labels: string[]) : bool =
    let words, numbers = labels |> Array.map split |> Array.unzip

    let distinct (values: float list[]) : bool =
        (Array.distinct values).Length = labels.Length

    let numbered (parts: string[]) : bool =
        parts.Length > 1
        && parts[0] = words[0][0]
        && (parts[1] = "" || ".):(_-".Contains(parts[1][0]))
        && not (parts.Length > 2 && parts[1] = ":")

    if labels.Length < 2 then
        true
    elif Array.forall ((=) words[0]) words then
        distinct numbers && not (misleads words[0] numbers)
    else
        Array.forall numbered words && distinct (Array.map (List.truncate 1) numbers)
