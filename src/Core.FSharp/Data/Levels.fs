namespace MixedModels.Core

open System
open System.Collections.Generic

/// A factor whose every level has a row, with each level's value where it has one.
[<ReferenceEquality>]
type internal Levels =
    {
        Factor: Factor
        /// NaN for text.
        Values: float[]
    }

module internal Levels =
    let ofFactor (factor: Factor) : Levels =
        { Factor = factor
          Values = Array.create factor.Labels.Length nan }

    /// Gives each level the value that its rows have.
    let ofRows (values: float[]) (factor: Factor) : Levels =
        let levels = ofFactor factor

        for row in 0 .. values.Length - 1 do
            if factor.Codes[row] >= 0 then
                levels.Values[factor.Codes[row]] <- values[row]

        levels

    /// The levels at these indexes, in this order.
    let select (indexes: int[]) (levels: Levels) : Levels =
        { Factor = Factor.select indexes levels.Factor
          Values = indexes |> Array.map (fun level -> levels.Values[level]) }

    let rows (rows: int[]) (levels: Levels) : Levels =
        let factor = Factor.rows rows levels.Factor
        select (Factor.usedLevels factor) { levels with Factor = factor }

    /// Each row's value.
    let numbers (levels: Levels) : float[] =
        MixedModels.Kernels.Codes.LookUp(levels.Factor.Codes, levels.Values, nan)

    /// The indexes of labels with a value by that value, and then of the rest. Text, and ties, are in natural order.
    let order (labels: string[]) (values: float[]) : int[] =
        let order = Array.init values.Length id

        let keys =
            values
            |> Array.map (fun value -> if Double.IsNaN value then infinity else value)

        if not (Array.forall Double.IsNaN values) then
            Array.Sort(keys, order)

        let mutable start = 0

        for stop in 1 .. order.Length do
            if stop = order.Length || keys[stop] <> keys[start] then
                if stop - start > 1 then
                    let tied = Array.sub order start (stop - start)

                    let places = NaturalOrder.order (tied |> Array.map (fun level -> labels[level]))

                    Array.blit (places |> Array.map (fun place -> tied[place])) 0 order start tied.Length

                start <- stop

        order

    let sort (levels: Levels) : Levels =
        select (order levels.Factor.Labels levels.Values) levels

    /// The least value and the number of values up to the greatest, if all are whole and lie close together.
    let private wholeRange (numbers: float[]) : struct (float * int) voption =
        let mutable least = infinity
        let mutable greatest = -infinity
        let mutable whole = true

        for number in numbers do
            if not (Double.IsNaN number) then
                whole <- whole && Math.Floor number = number
                least <- Math.Min(least, number)
                greatest <- Math.Max(greatest, number)

        if
            whole
            && least <= greatest
            && greatest - least < 1024.0 + 2.0 * float numbers.Length
        then
            ValueSome(least, int (greatest - least) + 1)
        else
            ValueNone

    /// Each row's index among the distinct numbers, which come in no particular order.
    let private distinct (numbers: float[]) : int[] * float[] =
        let codes, values = Array.create numbers.Length -1, List<float>()

        match wholeRange numbers with
        | ValueSome(least, size) ->
            let known = Array.create size -1

            for row in 0 .. numbers.Length - 1 do
                if not (Double.IsNaN numbers[row]) then
                    let slot = int (numbers[row] - least)

                    if known[slot] < 0 then
                        known[slot] <- values.Count
                        values.Add numbers[row]

                    codes[row] <- known[slot]
        | ValueNone ->
            let known = Dictionary<float, int>()

            for row in 0 .. numbers.Length - 1 do
                if
                    not (Double.IsNaN numbers[row])
                    && not (known.TryGetValue(numbers[row], &codes[row]))
                then
                    codes[row] <- values.Count
                    known[numbers[row]] <- values.Count
                    values.Add numbers[row]

        codes, values.ToArray()

    /// Levels in order of value. Values with one label, such as 0.3 and 0.1 + 0.2, are one level, as in R.
    let ofNumbers (label: float -> string) (numbers: float[]) : Levels =
        let codes, sorted = distinct numbers
        let indexes, target = Array.init sorted.Length id, Array.zeroCreate sorted.Length
        Array.Sort(sorted, indexes)
        let labels, values = List<string> sorted.Length, List<float> sorted.Length

        for place in 0 .. sorted.Length - 1 do
            let text = label sorted[place]

            if place = 0 || text <> labels[labels.Count - 1] then
                labels.Add text
                values.Add sorted[place]

            target[indexes[place]] <- labels.Count - 1

        { Factor = Factor.recode target (labels.ToArray()) codes
          Values = values.ToArray() }

    /// Makes one level of those with one value, such as `8` and `8.0`. Every level must have a value.
    let mergeByValue (label: float -> string) (levels: Levels) : Levels =
        let merged = ofNumbers label levels.Values

        { merged with
            Factor = Factor.recode merged.Factor.Codes merged.Factor.Labels levels.Factor.Codes }

    /// Levels as they first appear. Null and empty texts are missing.
    let ofTexts (texts: (string | null)[]) : Levels =
        let known, labels = Dictionary<string, int>(), List<string>()

        let code (text: string | null) : int =
            match text with
            | null
            | "" -> -1
            | text ->
                if known.TryAdd(text, labels.Count) then
                    labels.Add text

                known[text]

        let codes = Array.map code texts

        ofFactor
            { Codes = codes
              Labels = labels.ToArray() }
