/// A series in which each row depends on earlier ones only through the last: e_i = φ_i·e_(i-1) + an innovation of
/// variance d_i. Every operation takes time linear in its length.
module internal MixedModels.Core.MarkovBlock

open MixedModels
open MixedModels.Kernels

/// Each row's variance v and its regression φ on the row before, or one derivative of each.
[<ReferenceEquality>]
type private Series = { V: float[]; Phi: float[] }

/// V⁻¹B, where V⁻¹ = U′D⁻¹U and U takes each row to its innovation.
let private solve (phi: float[]) (innovations: float[]) (b: Matrix) : Matrix =
    let result = b.Copy()

    for i in b.Rows - 1 .. -1 .. 0 do
        let precision, before = 1.0 / innovations[i], max 0 (i - 1)

        for j in 0 .. b.Columns - 1 do
            Algebra.set result i j (precision * (b[i, j] - phi[i] * b[before, j]))

    for i in 0 .. b.Rows - 2 do
        for j in 0 .. b.Columns - 1 do
            Algebra.increase result i j (-phi[i + 1] * result[i + 1, j])

    result

/// V_r·B. Row i of VB is f_i + v_i·h_i, with f_i = φ_i·f_(i-1) + v_i·b_i and h_(i-1) = φ_i·(b_i + h_i).
let private applyFirst (x: Series) (r: Series) (b: Matrix) : Matrix =
    let result = Matrix(b.Rows, b.Columns)

    for j in 0 .. b.Columns - 1 do
        let mutable f, fr, h, hr = 0.0, 0.0, 0.0, 0.0

        for i in 0 .. b.Rows - 1 do
            fr <- x.Phi[i] * fr + (r.Phi[i] * f + r.V[i] * b[i, j])
            f <- x.Phi[i] * f + x.V[i] * b[i, j]
            Algebra.set result i j fr

        for i in b.Rows - 1 .. -1 .. 0 do
            Algebra.increase result i j (r.V[i] * h + x.V[i] * hr)
            hr <- x.Phi[i] * hr + r.Phi[i] * (b[i, j] + h)
            h <- x.Phi[i] * (b[i, j] + h)

    result

/// V_rs·B, by the product rule once more.
let private applySecond (x: Series) (r: Series) (s: Series) (rs: Series) (b: Matrix) : Matrix =
    let result = Matrix(b.Rows, b.Columns)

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
let private bands (rows: int[]) (entry: int -> int -> Dual) : Dual[] * Dual[] =
    rows |> Array.map (fun row -> entry row row),
    rows
    |> Array.mapi (fun i row -> if i = 0 then Dual.Constant 0.0 else entry row rows[i - 1])

/// The derivatives of a series that the variances and covariances determine.
[<Sealed>]
type private Slopes(x: Series, innovations: float[], variances: Dual[], covariances: Dual[]) =
    let size = innovations.Length
    let parameters = Direction.parameters (Array.append variances covariances)
    let before (values: float[]) (i: int) : float = values[max 0 (i - 1)]

    // From c_i = φ_i·v_(i-1). `mixed` has the terms that are products of first derivatives.
    let series (direction: Direction) (mixed: int -> float) : Series =
        let v = Array.map (Direction.derivative direction) variances

        { V = v
          Phi =
            Array.init size (fun i ->
                (Direction.derivative direction covariances[i] - x.Phi[i] * before v i - mixed i)
                / before x.V i) }

    let firsts =
        parameters |> Array.map (fun r -> series (Direction.first r) (fun _ -> 0.0))

    member _.Parameters: int[] = parameters

    member _.Apply(direction: Direction, b: Matrix) : Matrix =
        match System.Array.IndexOf(parameters, direction.First), System.Array.IndexOf(parameters, direction.Second) with
        | r, _ when r >= 0 && direction.Second < 0 -> applyFirst x firsts[r] b
        | r, s when r >= 0 && s >= 0 ->
            let r, s = firsts[r], firsts[s]
            applySecond x r s (series direction (fun i -> r.Phi[i] * before s.V i + s.Phi[i] * before r.V i)) b
        | _ -> Matrix(b.Rows, b.Columns)

    /// V⁻¹ has three diagonals, so only those of V_d count.
    member _.Trace(direction: Direction) : float =
        let mutable sum, earlier = 0.0, 0.0

        for i in 0 .. size - 1 do
            let own, phi = Direction.derivative direction variances[i], x.Phi[i]

            sum <-
                sum
                + (own
                   - phi * (2.0 * Direction.derivative direction covariances[i] - phi * earlier))
                  / innovations[i]

            earlier <- own

        sum

    /// Each innovation adds d_r·d_s/d² + 2φ_r·φ_s·v_(i-1)/d, as a regression's information does.
    member _.PairTraces() : Matrix =
        Algebra.init parameters.Length (2 * size) (fun place column ->
            let r, i = firsts[place], column / 2

            if column % 2 = 0 then
                (r.V[i] - x.Phi[i] * (2.0 * r.Phi[i] * before x.V i + x.Phi[i] * before r.V i))
                / innovations[i]
            else
                r.Phi[i] * sqrt (2.0 * before x.V i / innovations[i]))
        |> Algebra.rowGram

/// From the covariance of two rows, without and with derivatives. The rows are in order of time.
let create (rows: int[]) (value: int -> int -> Dual) (entry: Lazy<int -> int -> Dual>) : IBlock option =
    let v, phi, innovations =
        Array.zeroCreate rows.Length, Array.zeroCreate rows.Length, Array.zeroCreate rows.Length

    let mutable least = 1.0

    for i in 0 .. rows.Length - 1 do
        let covariance = if i = 0 then 0.0 else (value rows[i] rows[i - 1]).Value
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
            (let variances, covariances = bands rows entry.Value
             Slopes({ V = v; Phi = phi }, innovations, variances, covariances))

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
