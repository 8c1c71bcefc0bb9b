/// Text as a terminal shows it.
module internal MixedModels.Core.Typesetting

open System
open System.Globalization
open System.Text

/// Control characters start escape sequences, and direction marks reorder the rest of the line.
let private isHarmful (letter: char) : bool =
    Char.IsControl letter
    || (letter >= '\u2028' && letter <= '\u202E')
    || (letter >= '\u2066' && letter <= '\u2069')

/// The text on one line, with each character that would act on a terminal spelt out.
let printable (text: string) : string =
    let spell (letter: char) : string =
        match letter with
        | '\n' -> "\\n"
        | '\r' -> "\\r"
        | '\t' -> "\\t"
        | _ when isHarmful letter -> "\\u" + (int letter).ToString("X4", CultureInfo.InvariantCulture)
        | _ -> string letter

    if String.exists isHarmful text then
        String.collect spell text
    else
        text

/// East Asian scripts and emoji, after Unicode's annex 11.
let private isWide (code: int) : bool =
    (code >= 0x1100 && code <= 0x115F)
    || (code >= 0x2E80 && code <= 0xA4CF)
    || (code >= 0xAC00 && code <= 0xD7A3)
    || (code >= 0xF900 && code <= 0xFAFF)
    || (code >= 0xFF00 && code <= 0xFF60)
    || (code >= 0x1F300 && code <= 0x1FAFF)
    || (code >= 0x20000 && code <= 0x3FFFD)

let private runeWidth (rune: Rune) : int =
    match Rune.GetUnicodeCategory rune with
    | UnicodeCategory.NonSpacingMark
    | UnicodeCategory.EnclosingMark
    | UnicodeCategory.Format -> 0
    | _ -> if isWide rune.Value then 2 else 1

/// How many of a terminal's columns the text takes.
let width (text: string) : int =
    if Ascii.IsValid(text.AsSpan()) then
        text.Length
    else
        text.EnumerateRunes() |> Seq.sumBy runeWidth

/// The length of the longest start of the text, from a place, that fits.
let private fitting (limit: int) (text: string) (start: int) : int =
    let rec advance (place: int) (used: int) : int =
        match Rune.TryGetRuneAt(text, min place (text.Length - 1)) with
        | _ when place >= text.Length -> place
        | true, rune when used + runeWidth rune <= limit ->
            advance (place + rune.Utf16SequenceLength) (used + runeWidth rune)
        | false, _ when used < limit -> advance (place + 1) (used + 1)
        | _ -> place

    advance start 0 - start

/// Lines no wider than the limit, broken at a space where there is one.
let wrap (limit: int) (text: string) : string[] =
    let nextLine (start: int) : (string * int) option =
        if start >= text.Length then
            None
        else
            let length = max 1 (fitting limit text start)

            let space =
                if start + length = text.Length then
                    -1
                else
                    text.LastIndexOf(' ', start + length, length)

            if space > start then
                Some(text.Substring(start, space - start), space + 1)
            else
                Some(text.Substring(start, length), start + length)

    if width text <= limit then
        [| text |]
    else
        Array.unfold nextLine 0
