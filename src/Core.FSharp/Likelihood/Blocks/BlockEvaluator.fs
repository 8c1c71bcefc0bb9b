/// The evaluator for any model, from V's independent blocks as operators.
module internal MixedModels.Core.BlockEvaluator

open MixedModels.Kernels

/// From this many rows, a block's traces of pairs are worth avoiding.
[<Literal>]
let private LargeBlock = 2000

/// A run of blocks, and a matrix with their rows one after another.
[<ReferenceEquality>]
type private Run = { Blocks: IBlock[]; Rows: Matrix }

/// The sums that the gradient and the average information need.
[<ReferenceEquality>]
type private FirstOrder =
    {
        Traces: Matrix
        /// A row for each T′V_rT.
        Projected: Matrix
        /// t′V_rV⁻¹V_st.
        OfResidual: Matrix
    }

/// Sums over blocks, each given with its rows of T. The work adds to a matrix of the given shape.
let private sum
    (threads: int)
    (runs: Run[])
    (rows: int)
    (columns: int)
    (work: IBlock -> Matrix -> Matrix -> unit)
    : Matrix =
    let ofRun (run: Run) : Matrix =
        let target = Matrix(rows, columns)
        let mutable first = 0

        for block in run.Blocks do
            work block (run.Rows.RowRange(first, block.Rows.Length)) target
            first <- first + block.Rows.Length

        target

    Algebra.total rows columns (Chunks.map threads ofRun runs)

let private firstOrder (threads: int) (count: int) (width: int) (runs: Run[]) : FirstOrder =
    let square = width * width

    let parts (all: Matrix) : FirstOrder =
        { Traces = all.Slice(0, square, count, 1)
          Projected = all.Slice(0, 0, count, square)
          OfResidual = all.Slice(0, square + 1, count, count) }

    sum threads runs count (square + 1 + count) (fun block t target ->
        let sums, parameters = parts target, block.Parameters
        let residuals = Matrix(t.Rows, parameters.Length)

        for place in 0 .. parameters.Length - 1 do
            let r = parameters[place]
            let applied = block.Apply(Direction.first r, t)
            Algebra.increase sums.Traces r 0 (block.Trace(Direction.first r))
            Dense.TransposeMultiply(1.0, t, applied, 1.0, sums.Projected.RowRange(r, 1).Reshape(width, width))

            for i in 0 .. t.Rows - 1 do
                Algebra.set residuals i place applied[i, width - 1]

        Direction.scatter parameters 1.0 (Algebra.transposeTimes residuals (block.Solve residuals)) sums.OfResidual)
    |> parts

/// V_rT₁ and V⁻¹V_rT₁, for each of a block's parameters.
let private applied (block: IBlock) (t: Matrix) : Matrix[] * Matrix[] =
    let leading = t.Slice(0, 0, t.Rows, t.Columns - 1)

    let products =
        block.Parameters |> Array.map (fun r -> block.Apply(Direction.first r, leading))

    products, Array.map block.Solve products

let private addSeconds (mix: Mix) (block: IBlock) (t: Matrix) (target: Matrix) : unit =
    let weighted =
        lazy
            (Algebra.init t.Rows t.Columns (fun i j -> t[i, j] * (if j = t.Columns - 1 then mix.Residual else mix.Mean)))

    for d in block.Curved do
        Algebra.increase
            target
            d.First
            d.Second
            (mix.Trace * block.Trace d + Algebra.inner weighted.Value (block.Apply(d, t)))

        Algebra.set target d.Second d.First target[d.First, d.Second]

let private addProducts (weights: Matrix) (block: IBlock) (t: Matrix) (target: Matrix) : unit =
    let products, solved = applied block t

    let tall (stacked: Matrix) : Matrix =
        stacked.Reshape(products.Length * t.Rows, target.Rows)

    if products.Length > 0 then
        let mixed =
            Algebra.times (Algebra.pick block.Parameters block.Parameters weights) (Direction.stack products)

        Dense.TransposeMultiply(1.0, tall (Direction.stack solved), tall mixed, 1.0, target)

let private addWeightedSeconds (weights: Matrix) (block: IBlock) (t: Matrix) (target: Matrix) : unit =
    let leading = t.Slice(0, 0, t.Rows, target.Rows)

    for d in block.Curved do
        let weight = weights[d.First, d.Second] * (if d.First = d.Second then 1.0 else 2.0)
        Dense.TransposeMultiply(weight, leading, block.Apply(d, leading), 1.0, target)

let private sums (threads: int) (count: int) (solved: Run[]) (transform: Matrix) : Sums =
    let width, rank = transform.Rows, transform.Rows - 1

    let runs =
        solved
        |> Chunks.map threads (fun run ->
            { run with
                Rows = Algebra.times run.Rows transform })

    let rows = runs |> Array.sumBy _.Rows.Rows
    let first = firstOrder threads count width runs

    let projected (r: int) : Matrix =
        first.Projected.RowRange(r, 1).Reshape(width, width)

    let traces =
        lazy (sum threads runs count count (fun block _ target -> block.AddPairTraces target))

    let ofMean =
        lazy
            (sum threads runs count count (fun block t ->
                Direction.scatter block.Parameters 1.0 (applied block t ||> Direction.pairs)))

    let pairs (mix: Mix) : Matrix =
        let result =
            Algebra.addScaled (Algebra.scale mix.Residual first.OfResidual) mix.Trace traces.Value

        if mix.Mean = 0.0 then
            result
        else
            Algebra.addScaled result mix.Mean ofMean.Value

    let sensitivities () : Matrix =
        let result = Matrix(count, Cells.count width)

        for r in 0 .. count - 1 do
            let own = projected r
            Profile.pack width result r (fun i j -> own[i, j])

        result

    // Gilmour, Thompson and Cullis (1995). It can vanish where the information does not, so it gets a floor.
    let averageInformation () : Metric =
        let result =
            Algebra.addScaled
                first.OfResidual
                -1.0
                (Algebra.rowGram (first.Projected.Slice(0, rank * width, count, rank)))

        let floors =
            Array.init count (fun r -> 1e-4 * pown first.Traces[r, 0] 2 / float rows)

        let suffices =
            runs
            |> Array.exists (_.Blocks >> Array.exists (fun block -> block.Rows.Length >= LargeBlock))
            && Array.forall2 (>) (Algebra.diagonal result) floors
            && (Algebra.cholesky 1e-4 result).IsSome

        for r in 0 .. count - 1 do
            Algebra.set result r r (max result[r, r] floors[r])

        { Information = result
          Suffices = suffices }

    { Slopes = fun mix -> Array.init count (fun r -> Profile.ofScale mix first.Traces[r, 0] (projected r))
      Seconds = fun mix -> sum threads runs count count (addSeconds mix)
      Pairs = pairs
      Sensitivities = lazy (sensitivities ())
      Metric = Some(lazy (averageInformation ()))
      Weighted =
        fun weights ->
            { Products = sum threads runs rank rank (addProducts weights)
              Seconds = sum threads runs rank rank (addWeightedSeconds weights) }
      Completions = fun _ -> [||] }

let private solve (context: BlockContext) (planned: Planned[], data: Matrix) : (Run * Matrix) option =
    planned
    |> Array.map (fun block -> block.At context)
    |> Chunks.all
    |> Option.map (fun blocks ->
        let solved = (NestedBlock.sideBySide [||] blocks).Solve data
        { Blocks = blocks; Rows = solved }, Algebra.transposeTimes data solved)

let prepare (model: CovarianceModel) (mean: Mean) (plan: Planned[]) : Evaluator =
    let width = mean.Rank + 1

    let runs =
        Chunks.runs (max 1000 (mean.X.Rows / 64)) (fun (block: Planned) -> block.Rows.Length) plan

    let rows = runs |> Array.map (Array.collect _.Rows)
    let x = rows |> Array.map (Mean.rows mean)

    fun threads response ->
        let withResponse (rows: int[]) (x: Matrix) : Matrix =
            let data = x.Copy()

            rows
            |> Array.iteri (fun i row -> Algebra.set data i mean.Rank response.Values[row])

            data

        let data = Array.zip runs (Array.map2 withResponse rows x)

        fun theta ->
            BlockContext.create threads model theta
            |> Option.bind (fun context -> Chunks.all (Chunks.map threads (solve context) data))
            |> Option.bind (fun parts ->
                let solved, crosses = Array.unzip parts
                let whole = NestedBlock.sideBySide [||] (solved |> Array.collect _.Blocks)

                Profile.point
                    response
                    theta
                    whole.LogDeterminant
                    whole.Tolerance
                    (Algebra.total width width crosses)
                    (sums threads model.Count solved))
