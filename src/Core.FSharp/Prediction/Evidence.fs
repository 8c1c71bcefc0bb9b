namespace MixedModels.Core

open MixedModels.Kernels

/// The rows with a response that predictions are conditional on, at the fit's estimates.
[<ReferenceEquality>]
type internal Evidence =
    {
        Model: CovarianceModel
        Blocks: IBlock[]
        /// y - Xβ.
        Errors: float[]
        /// By term and group, in the working basis.
        G: Matrix[][]
    }

module internal Evidence =
    let errors (design: Design) (beta: float[]) : float[] =
        Array.map2 (-) design.Response (ModelMatrix.apply design.Fixed beta)

    let create (fitted: Fitted) (model: CovarianceModel) (blocks: IBlock[]) : Evidence =
        let theta = Form.constants fitted.Point.Theta

        let covariances (term: RandomTerm) : Matrix[] =
            Array.init term.Component.Groups.Length (term.Component.Covariance theta >> Form.values term.Z.Columns)

        { Model = model
          Blocks = blocks
          Errors = errors model.Design fitted.Point.Beta.Value
          G = Array.map covariances model.Random }

    let ofFit (fitted: Fitted) : Evidence =
        create fitted fitted.Covariance fitted.Blocks.Value

    /// Replaces B, which has a row for each of the block's, by W^½B.
    let weigh (evidence: Evidence) (rows: int[]) (b: Matrix) : unit =
        for weights in Option.toList evidence.Model.Design.Weights do
            for place in 0 .. rows.Length - 1 do
                let root = sqrt weights[rows[place]]

                for j in 0 .. b.Columns - 1 do
                    Algebra.set b place j (root * b[place, j])

    /// V⁻¹B over one block, for V as it is and not as the block scales it. B is overwritten.
    let solve (evidence: Evidence) (block: IBlock) (b: Matrix) : Matrix =
        weigh evidence block.Rows b
        let solved = block.Solve b
        weigh evidence block.Rows solved
        solved

    /// V⁻¹(y - Xβ).
    let solvedErrors (evidence: Evidence) : float[] =
        let all = Array.zeroCreate<float> evidence.Errors.Length

        for block in evidence.Blocks do
            let rows = block.Rows

            let solved =
                solve evidence block (Algebra.init rows.Length 1 (fun place _ -> evidence.Errors[rows[place]]))

            for place in 0 .. rows.Length - 1 do
                all[rows[place]] <- solved[place, 0]

        all

    /// y - Xβ - Zb, where b = GZ′V⁻¹(y - Xβ) (Laird and Ware 1982, eq. 3.2).
    let conditionalErrors (evidence: Evidence) : float[] =
        let solved, rest = solvedErrors evidence, Array.copy evidence.Errors

        for term, covariances in Array.zip evidence.Model.Random evidence.G do
            let levels, z = term.Design.Levels.Codes, term.Z
            let sums = Matrix(term.Design.Levels.Labels.Length, z.Columns)

            for row in 0 .. z.Rows - 1 do
                Dense.AddScaled(solved[row], Algebra.rowOf z row, sums.Row levels[row])

            for row in 0 .. z.Rows - 1 do
                let g = covariances[term.Component.GroupOf row]

                for k in 0 .. z.Columns - 1 do
                    rest[row] <-
                        rest[row]
                        - z[row, k] * Dense.Dot(Algebra.rowOf g k, Algebra.rowOf sums levels[row])

        rest
