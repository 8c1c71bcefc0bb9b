namespace MixedModels.Core

open System
open System.Globalization
open MixedModels

/// A combination that a user asked about.
[<ReferenceEquality>]
type internal Equation =
    {
        Name: string
        Combination: Combination
        /// The value after an equals sign, if there was one.
        Null: float option
    }

/// Reads equations such as `sexMale + 14 * sexMale:age = 1`. The name of a coefficient or of a mean may hold any
/// character, so the longest name that fits is taken; backticks settle any doubt.
module internal Equations =
    /// The longest number at the start of the text, and the rest.
    let private number (text: string) : (float * string) option =
        let style = NumberStyles.AllowDecimalPoint ||| NumberStyles.AllowExponent

        seq { min text.Length 40 .. -1 .. 1 }
        |> Seq.tryPick (fun length ->
            match Double.TryParse(text.AsSpan(0, length), style, CultureInfo.InvariantCulture) with
            | true, value when Double.IsFinite value -> Some(value, text.Substring(length).TrimStart())
            | _ -> None)

    let private (|After|_|) (mark: char) (text: string) : string option =
        if text.StartsWith mark then
            Some(text.Substring(1).TrimStart())
        else
            None

    /// A number, or a quotient of two.
    let private (|Fraction|_|) (text: string) : (float * string) option =
        match number text with
        | Some(above, After '/' rest) -> number rest |> Option.map (fun (below, rest) -> above / below, rest)
        | other -> other

    let private sign (text: string) : float * string =
        match text with
        | After '-' rest -> -1.0, rest
        | After '+' rest -> 1.0, rest
        | _ -> 1.0, text

    let private leadingName (names: string[]) (text: string) : (int * string) option =
        [ for column in 0 .. names.Length - 1 do
              for spelling in [ names[column]; "`" + names[column] + "`" ] do
                  if text.StartsWith(spelling, StringComparison.Ordinal) then
                      let rest = text.Substring(spelling.Length).TrimStart()

                      if rest = "" || "+-=".Contains rest[0] then
                          column, rest ]
        |> List.sortBy (fun (_, rest) -> rest.Length)
        |> List.tryHead

    let private requireUsable (name: string) (weights: float[]) : unit =
        if not (Array.forall Double.IsFinite weights) || Array.forall ((=) 0.0) weights then
            Refuse.model $"The weights of the contrast '{name}' must be finite numbers, and not all zero."

    let private parse (names: string[]) (typed: string) : Equation =
        let weights = Array.zeroCreate<float> names.Length
        let mutable rest = typed.Trim()

        if rest = "" || rest.StartsWith '=' then
            Refuse.model $"The contrast '{typed}' is empty. Write it as a sum of multiples of {Spelling.list names}."

        while rest <> "" && not (rest.StartsWith '=') do
            let direction, unsigned = sign rest

            let factor, named =
                match unsigned with
                | Fraction(factor, After '*' named) -> factor, named
                | _ -> 1.0, unsigned

            match leadingName names named with
            | Some(column, after) ->
                weights[column] <- weights[column] + direction * factor
                rest <- after
            | None ->
                let word = named.Split([| " + "; " - "; "=" |], StringSplitOptions.TrimEntries)[0]

                Refuse.model (
                    $"In the contrast '{typed}', cannot read '{word}' as a name, or as a number * a name. "
                    + Spelling.suggest word names
                )

        let name = typed.Trim().Substring(0, typed.Trim().Length - rest.Length).TrimEnd()
        requireUsable name weights

        { Name = name
          Combination = Combination.ofWeights weights
          Null =
            match rest with
            | After '=' value ->
                match sign value with
                | direction, Fraction(size, "") when Double.IsFinite size -> Some(direction * size)
                | _ -> Refuse.model $"In the contrast '{typed}', a number must follow the equals sign."
            | _ -> None }

    let parseAll (names: string[]) (texts: string seq) : Equation[] =
        match Array.ofSeq texts with
        | [||] -> Refuse.model "No contrast is given. Give at least one."
        | texts -> Array.map (parse names) texts

    /// From a weight for each name. The equation's own name spells it out.
    let ofWeights (names: string[]) (nullValue: float option) (given: float seq) : Equation =
        let weights = Array.ofSeq given

        if weights.Length <> names.Length then
            Refuse.model (
                $"A contrast has {weights.Length} weights, but needs {names.Length}: "
                + $"one for each of {Spelling.list names}."
            )

        requireUsable (String.Join(", ", Array.map Label.ofNumber weights)) weights

        if nullValue |> Option.exists (Double.IsFinite >> not) then
            Refuse.model "The null value must be a finite number."

        let terms =
            [ for name, weight in Array.zip names weights do
                  if weight <> 0.0 then
                      (if weight < 0.0 then "- " else "+ ")
                      + (if abs weight = 1.0 then
                             ""
                         else
                             Label.ofNumber (abs weight) + " * ")
                      + name ]

        { Name = (String.concat " " terms).TrimStart('+', ' ')
          Combination = Combination.ofWeights weights
          Null = nullValue }
