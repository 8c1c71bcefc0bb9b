/// A series in which each row depends on earlier ones only through the last: e_i = φ_i·e_(i-1) + an innovation of
/// variance d_i. Every operation takes time linear in its length.
module internal MixedModels.Core.MarkovBlock

open System.Collections.Generic
open MixedModels
open MixedModels.Kernels

/// Each row's variance v and its regression φ on the row before, or one derivative of each.
[<ReferenceEquality>]
type private Series = { V: float[]; Phi: float[] }

/// V⁻¹B, where V⁻¹ = U′D⁻¹U and U takes each row to its innovation.
let private solve (phi: float[]) (innovations: float[]) (b: Matrix) : Matrix =
    let result = Workspace.Heap.Blank(b.Rows, b.Columns)
    let carried = Array.zeroCreate b.Columns

    for i in b.Rows - 1 .. -1 .. 0 do
        let precision, slope = 1.0 / innovations[i], phi[i]
        let row = Algebra.rowOf b i
        let before = Algebra.rowOf b (max 0 (i - 1))
        let target = result.Row i

        for j in 0 .. carried.Length - 1 do
            let own = precision * (row[j] - slope * before[j])
            target[j] <- own - carried[j]
            carried[j] <- slope * own

    result

/// V_r·B. Row i of VB is f_i + v_i·h_i, with f_i = φ_i·f_(i-1) + v_i·b_i and h_(i-1) = φ_i·(b_i + h_i).
let private applyFirst (x: Series) (r: Series) (b: Matrix) : Matrix =
    let result = Workspace.Heap.Blank(b.Rows, b.Columns)
    let f, fr = Array.zeroCreate<float> b.Columns, Array.zeroCreate<float> b.Columns
    let h, hr = Array.zeroCreate<float> b.Columns, Array.zeroCreate<float> b.Columns

    for i in 0 .. b.Rows - 1 do
        let row = Algebra.rowOf b i
        let target = result.Row i
        let v, phi, vr, phir = x.V[i], x.Phi[i], r.V[i], r.Phi[i]

        for j in 0 .. f.Length - 1 do
            let slope = phi * fr[j] + (phir * f[j] + vr * row[j])
            f[j] <- phi * f[j] + v * row[j]
            fr[j] <- slope
            target[j] <- slope

    for i in b.Rows - 1 .. -1 .. 0 do
        let row = Algebra.rowOf b i
        let target = result.Row i
        let v, phi, vr, phir = x.V[i], x.Phi[i], r.V[i], r.Phi[i]

        for j in 0 .. h.Length - 1 do
            let sum = row[j] + h[j]
            target[j] <- target[j] + (vr * h[j] + v * hr[j])
            hr[j] <- phi * hr[j] + phir * sum
            h[j] <- phi * sum

    result

/// V_rs·B, by the product rule once more.
let private applySecond (x: Series) (r: Series) (s: Series) (rs: Series) (b: Matrix) : Matrix =
    let result = Workspace.Heap.Blank(b.Rows, b.Columns)

    for j in 0 .. b.Columns - 1 do
        let mutable f, fr, fs, frs = 0.0, 0.0, 0.0, 0.0
        let mutable h, hr, hs, hrs = 0.0, 0.0, 0.0, 0.0

        for i in 0 .. b.Rows - 1 do
            frs <-
                x.Phi[i] * frs
                + (r.Phi[i] * fs + s.Phi[i] * fr + rs.Phi[i] * f + rs.V[i] * b[i, j])

            fr <- x.Phi[i] * fr + (r.Phi[i] * f + r.V[i] * b[i, j])
            fs <- x.Phi[i] * fs + (s.Phi[i] * f + s.V[i] * b[i, j])
            f <- x.Phi[i] * f + x.V[i] * b[i, j]
            Algebra.set result i j frs

        for i in b.Rows - 1 .. -1 .. 0 do
            Algebra.increase result i j (rs.V[i] * h + r.V[i] * hs + s.V[i] * hr + x.V[i] * hrs)
            let sum = b[i, j] + h
            hrs <- x.Phi[i] * hrs + (r.Phi[i] * hs + s.Phi[i] * hr + rs.Phi[i] * sum)
            hr <- x.Phi[i] * hr + r.Phi[i] * sum
            hs <- x.Phi[i] * hs + s.Phi[i] * sum
            h <- x.Phi[i] * sum

    result

/// Each row's variance, and its covariance with the row before.
[<ReferenceEquality>]
type private Bands =
    { Variance: int -> Dual
      Covariance: int -> Dual }

let inline private before (values: float[]) (i: int) : float = values[max 0 (i - 1)]

/// One derivative of a series, from those of its bands, by c_i = φ_i·v_(i-1). The covariances are overwritten.
let private derive (x: Series) (variances: float[]) (covariances: float[]) : Series =
    for i in 0 .. variances.Length - 1 do
        covariances[i] <- (covariances[i] - x.Phi[i] * before variances i) / before x.V i

    { V = variances; Phi = covariances }

/// The parameters that a series depends on, and its derivative by each.
let private firstDerivatives (x: Series) (bands: Bands) : int[] * Series[] =
    let size, found = x.V.Length, SortedList<int, float[][]>()

    let add (band: int) (i: int) (number: Dual) : unit =
        for place in 0 .. number.Variables.Length - 1 do
            let mutable slopes = [||]

            if not (found.TryGetValue(number.Variables[place], &slopes)) then
                slopes <- [| Array.zeroCreate size; Array.zeroCreate size |]
                found.Add(number.Variables[place], slopes)

            slopes[band][i] <- number.First place

    for i in 0 .. size - 1 do
        add 0 i (bands.Variance i)
        add 1 i (bands.Covariance i)

    Seq.toArray found.Keys, [| for slopes in found.Values -> derive x slopes[0] slopes[1] |]

/// The derivatives of a series. Most steps need only the first, so the bands are kept only once a second is asked for.
[<Sealed>]
type private Slopes(x: Series, innovations: float[], bands: Bands) =
    let size = innovations.Length
    let parameters, firsts = firstDerivatives x bands
    let kept = lazy (Array.init size bands.Variance, Array.init size bands.Covariance)

    let place (parameter: int) : int =
        System.Array.IndexOf(parameters, parameter)

    /// The derivative of d_i = v_i - φ_i²·v_(i-1), over d_i.
    let relative (r: Series) (i: int) : float =
        (r.V[i] - x.Phi[i] * (2.0 * r.Phi[i] * before x.V i + x.Phi[i] * before r.V i))
        / innovations[i]

    /// V⁻¹ has three diagonals, so only those of V_rs count.
    let secondTrace (direction: Direction) : float =
        let variances, covariances = kept.Value
        let mutable sum, earlier = 0.0, 0.0

        for i in 0 .. size - 1 do
            let own, phi = Direction.derivative direction variances[i], x.Phi[i]
            let covariance = Direction.derivative direction covariances[i]
            sum <- sum + (own - phi * (2.0 * covariance - phi * earlier)) / innovations[i]
            earlier <- own

        sum

    member _.Parameters: int[] = parameters

    member _.Apply(direction: Direction, b: Matrix) : Matrix =
        match place direction.First, place direction.Second with
        | r, _ when r >= 0 && direction.Second < 0 -> applyFirst x firsts[r] b
        | r, s when r >= 0 && s >= 0 ->
            let r, s = firsts[r], firsts[s]
            let variances, covariances = kept.Value

            let unmixed (i: int) : float =
                Direction.derivative direction covariances[i]
                - r.Phi[i] * before s.V i
                - s.Phi[i] * before r.V i

            applySecond
                x
                r
                s
                (derive x (Array.map (Direction.derivative direction) variances) (Array.init size unmixed))
                b
        | _ -> Matrix(b.Rows, b.Columns)

    member _.Trace(direction: Direction) : float =
        match place direction.First with
        | -1 -> 0.0
        | _ when direction.Second >= 0 -> secondTrace direction
        | r ->
            let mutable sum = 0.0

            for i in 0 .. size - 1 do
                sum <- sum + relative firsts[r] i

            sum

    /// Each innovation adds d_r·d_s/d² + 2φ_r·φ_s·v_(i-1)/d, as a regression's information does.
    member _.PairTraces() : Matrix =
        Algebra.init parameters.Length (2 * size) (fun place column ->
            let r, i = firsts[place], column / 2

            if column % 2 = 0 then
                relative r i
            else
                r.Phi[i] * sqrt (2.0 * before x.V i / innovations[i]))
        |> Algebra.rowGram

/// From the covariance of two rows, without and with derivatives. Series lie one after another, each in order of time.
/// `earlier` has the row before each, or -1 where a series starts.
let create
    (rows: int[])
    (earlier: int[])
    (value: int -> int -> Dual)
    (entry: Lazy<int -> int -> Dual>)
    : IBlock option =
    let v, phi, innovations =
        Array.zeroCreate rows.Length, Array.zeroCreate rows.Length, Array.zeroCreate rows.Length

    let mutable least = 1.0

    for i in 0 .. rows.Length - 1 do
        let covariance =
            if earlier[i] < 0 then
                0.0
            else
                (value rows[i] earlier[i]).Value

        v[i] <- (value rows[i] rows[i]).Value
        phi[i] <- covariance / v[max 0 (i - 1)]
        innovations[i] <- v[i] - phi[i] * covariance

        least <-
            if v[i] > 0.0 then
                min least (innovations[i] / v[i])
            else
                0.0

    let tolerance = least

    let slopes =
        lazy
            (let entry = entry.Value

             Slopes(
                 { V = v; Phi = phi },
                 innovations,
                 { Variance = fun i -> entry rows[i] rows[i]
                   Covariance =
                     fun i ->
                         if earlier[i] < 0 then
                             Dual.Constant 0.0
                         else
                             entry rows[i] earlier[i] }
             ))

    if tolerance > 0.0 then
        Some
            { new IBlock with
                member _.Rows = rows
                member _.LogDeterminant = Algebra.sumOfLogs rows.Length (fun i -> innovations[i])
                member _.Tolerance = tolerance
                member _.Solve b = solve phi innovations b
                member _.Parameters = slopes.Value.Parameters

                member _.Curved =
                    let parameters = slopes.Value.Parameters

                    Form.cells parameters.Length
                    |> Array.map (fun (r, s) ->
                        { First = parameters[r]
                          Second = parameters[s] })

                member _.Apply(direction, b) = slopes.Value.Apply(direction, b)
                member _.Trace direction = slopes.Value.Trace direction

                member _.AddPairTraces target =
                    Direction.scatter slopes.Value.Parameters 1.0 (slopes.Value.PairTraces()) target }
    else
        None
