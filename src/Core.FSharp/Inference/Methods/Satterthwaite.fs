/// Satterthwaite's df, and the covariance from the observed information. Vectors c = F′l stand for l′β, where
/// FF′ = Φ, so that var(l′β) = c′c, and its derivative by θ_r is c′Q_r·c.
module internal MixedModels.Core.Satterthwaite

open MixedModels.Kernels

/// The gradient of var(l′β).
let slopes (point: Point) (c: float[]) : float[] =
    let outer = Algebra.rowGram (Algebra.asColumn (Array.append c [| 0.0 |]))
    point.Sensitivities.Value |> Array.map (Algebra.inner outer)

/// 2·variance² / var(variance), by the delta method (Giesbrecht and Burns 1985).
let ofSlopes (thetaCovariance: Matrix) (variance: float) (gradient: float[]) : float =
    let relative = gradient |> Array.map (fun slope -> slope / variance)
    2.0 / max 0.0 (Algebra.dot relative (Algebra.apply thetaCovariance relative))

let df (point: Point) (thetaCovariance: Matrix) (c: float[]) : float =
    ofSlopes thetaCovariance (Algebra.dot c c) (slopes point c)

/// The df of the F whose mean is that of the average of independent squared t's (Fai and Cornelius 1996).
let pool (dfs: float[]) : float =
    let least = Array.min dfs

    if Array.exists System.Double.IsNaN dfs then
        nan
    elif Array.max dfs <= least * (1.0 + 1e-6) then
        Array.average dfs
    // The mean does not exist. This is the limit as it ceases to.
    elif least <= 2.0 then
        2.0
    else
        2.0 + 1.0 / Array.averageBy (fun df -> 1.0 / (df - 2.0)) dfs

/// Ω, where FΩF′ = Φ + J·var(θ)·J′ with J = ∂β/∂θ. This is β's block of the inverse of the observed information of β
/// and θ together (Jennrich and Schluchter 1986, section 3.5).
let observedCovariance (point: Point) (thetaCovariance: Matrix) : Matrix =
    let rank, sensitivities = point.Root.Value.Columns, point.Sensitivities.Value

    let slopes =
        Algebra.init rank sensitivities.Length (fun i r -> sensitivities[r][i, rank])

    Algebra.addScaled (Algebra.identity rank) 1.0 (Algebra.sandwich slopes thetaCovariance)
