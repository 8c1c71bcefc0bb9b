namespace MixedModels.Core

open System
open System.Collections.Generic
open MixedModels
open MixedModels.Kernels

/// The levels of one term that share a G, within a connected set of rows.
[<ReferenceEquality>]
type internal LevelGroup =
    {
        /// The term's place in the model.
        Term: int
        /// The `by` group.
        Group: int
        /// Where the term's entries start within a row of Z.
        First: int
        /// The effects of a level.
        Size: int
        /// Each level's first column in the pattern.
        Columns: int[]
        /// The sum of squares of each of the term's columns of Z.
        Squares: float[]
    }

/// All that θ does not change about a connected set of rows. Each level of each term is a node of a sparse pattern.
[<ReferenceEquality>]
type internal CrossedLayout =
    {
        Rows: int[]
        /// The terms' Z side by side, with each row scaled by the root of its weight.
        Z: Matrix
        /// Where those entries lie among the pattern's columns.
        Entries: SparseRows
        Pattern: SparsePattern
        Groups: LevelGroup[]
        /// Each column's place in `Groups`.
        GroupOfColumn: int[]
        /// By term, the node of each level.
        Nodes: Map<int, Dictionary<int, int>>
    }

module internal CrossedLayout =
    /// Bytes for each entry of the factor: it and its inverse at two points, and the exact Hessian's working copies.
    [<Literal>]
    let private BytesPerEntry = 80.0

    /// Refuses a factor that so many bytes cannot hold, before any of it is allocated.
    let requireRoom (memory: float) (design: Design) (plan: Elimination) : unit =
        let needed = BytesPerEntry * float plan.Entries
        let limit = min memory (BytesPerEntry * float Array.MaxLength)

        if needed > limit then
            let factors =
                Nesting.factors design
                |> List.map (fun (name, levels) -> $"'{name}' ({levels.Labels.Length} levels)")
                |> String.concat ", "

            Refuse.model (
                $"The model is too large to factor. The factors {factors} tie {plan.Widest} random effects into one "
                + $"dense block, and the whole factor has {plan.Entries} entries. That needs about %.1f{needed / 1e9} "
                + $"GB of memory, and the limit here is %.1f{limit / 1e9} GB. Drop random slopes or a crossed factor, "
                + "merge levels, or fit a part of the data."
            )

    let private sideBySide (model: CovarianceModel) (terms: int[]) (firsts: int[]) (rows: int[]) : Matrix =
        let z = Matrix(rows.Length, Array.last firsts)

        for place in 0 .. terms.Length - 1 do
            let own = model.Random[terms[place]].Z

            for i in 0 .. rows.Length - 1 do
                let weight =
                    match model.Design.Weights with
                    | Some weights -> sqrt weights[rows[i]]
                    | None -> 1.0

                for j in 0 .. own.Columns - 1 do
                    Algebra.set z i (firsts[place] + j) (weight * own[rows[i], j])

        z

    /// Numbers the levels that the rows have, as nodes: by level for each term, and by term for each row.
    let private number (model: CovarianceModel) (terms: int[]) (rows: int[]) : Dictionary<int, int>[] * int[] =
        let byLevel = terms |> Array.map (fun _ -> Dictionary<int, int>())
        let byRow = Array.zeroCreate<int> (rows.Length * terms.Length)
        let mutable count = 0

        for place in 0 .. terms.Length - 1 do
            let codes = model.Random[terms[place]].Design.Levels.Codes

            for i in 0 .. rows.Length - 1 do
                if not (byLevel[place].TryGetValue(codes[rows[i]], &byRow[i * terms.Length + place])) then
                    byRow[i * terms.Length + place] <- count
                    byLevel[place].Add(codes[rows[i]], count)
                    count <- count + 1

        byLevel, byRow

    /// Each row's columns, laid end to end.
    let private columnsOf (pattern: SparsePattern) (count: int) (byRow: int[]) : int[] =
        let columns = Array.zeroCreate<int> count
        let mutable next = 0

        for node in byRow do
            for offset in 0 .. pattern.NodeSizes[node] - 1 do
                columns[next] <- pattern.NodeColumns[node] + offset
                next <- next + 1

        columns

    let private groupsOf
        (model: CovarianceModel)
        (rows: int[])
        (z: Matrix)
        (entries: SparseRows)
        (term: int, first: int)
        : LevelGroup[] =
        let size, part = model.Random[term].Z.Columns, model.Random[term].Component
        let columns = part.Groups |> Array.map (fun _ -> HashSet<int>())
        let own = z.Slice(0, first, z.Rows, size)

        for i in 0 .. rows.Length - 1 do
            columns[part.GroupOf rows[i]].Add(entries.Columns(i).[first]) |> ignore

        let squares = Algebra.diagonal (Algebra.columnGram own)

        [| for group in 0 .. columns.Length - 1 do
               if columns[group].Count > 0 then
                   { Term = term
                     Group = group
                     First = first
                     Size = size
                     Columns = Seq.toArray columns[group]
                     Squares = squares } |]

    /// Lays out rows whose residuals are correlated only within runs. `bounds` has each run's start, and then the end.
    let create (model: CovarianceModel) (terms: int[]) (rows: int[]) (bounds: int[]) : CrossedLayout =
        let widths = terms |> Array.map (fun term -> model.Random[term].Z.Columns)
        let firsts = Array.scan (+) 0 widths
        let byLevel, byRow = number model terms rows

        let sizes =
            Array.map2 (fun (nodes: Dictionary<int, int>) -> Array.create nodes.Count) byLevel widths

        let plan =
            Elimination(Array.concat sizes, Graph(bounds |> Array.map ((*) terms.Length), byRow))

        requireRoom (float (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)) model.Design plan
        let pattern, z = SparsePattern plan, sideBySide model terms firsts rows
        let entries = SparseRows(pattern, columnsOf pattern z.Data.Length byRow, z.Columns)

        let groups =
            Array.zip terms firsts[.. terms.Length - 1]
            |> Array.collect (groupsOf model rows z entries)

        let groupOfColumn = Array.zeroCreate<int> pattern.Order

        for place in 0 .. groups.Length - 1 do
            for column in groups[place].Columns do
                Array.fill groupOfColumn column groups[place].Size place

        { Rows = rows
          Z = z
          Entries = entries
          Pattern = pattern
          Groups = groups
          GroupOfColumn = groupOfColumn
          Nodes = Map.ofArray (Array.zip terms byLevel) }
