module Core.Tests.StructureTests

open Xunit
open MixedModels
open MixedModels.Core

let private layout =
    { Form.levels [| "a"; "b"; "c" |] with
        Points = [| [| 0.0 |]; [| 1.0 |]; [| 3.0 |] |] }

let private build name options =
    (Catalogue.find name options).Build layout

let private check name options theta (lowerTriangle: float list) =
    let form = build name options

    Expect.allNear
        1e-12
        lowerTriangle
        (Region.triangle (Form.values 3 (form.Covariance(Form.constants (Array.ofList theta)))))

[<Fact>]
let ``the linear structures have their definitions' entries`` () =
    check "id" [] [ 2 ] [ 2; 0; 2; 0; 0; 2 ]
    check "diag" [] [ 1; 2; 3 ] [ 1; 0; 2; 0; 0; 3 ]
    check "cs" [] [ -0.5; 3 ] [ 2.5; -0.5; 2.5; -0.5; -0.5; 2.5 ]
    check "toep" [] [ 3; 2; 1 ] [ 3; 2; 3; 1; 2; 3 ]
    check "toep" [ "bands", "2" ] [ 3; 1 ] [ 3; 1; 3; 0; 1; 3 ]
    check "us" [] [ 1; 2; 3; 4; 5; 6 ] [ 1; 2; 3; 4; 5; 6 ]
    check "us" [ "bands", "2" ] [ 1; 2; 3; 4; 5 ] [ 1; 2; 3; 0; 4; 5 ]
    check "hf" [] [ 2; 4; 8; 1 ] [ 2; 2; 4; 4; 5; 8 ]

[<Fact>]
let ``scale times correlation has its definition's entries`` () =
    check "csh" [] [ 1; 4; 9; 0.5 ] [ 1; 1; 4; 1.5; 3; 9 ]
    check "ar1" [] [ 4; -0.5 ] [ 4; -2; 4; 1; -2; 4 ]
    check "ar1" [ "nugget", "true" ] [ 4; 0.5; 1 ] [ 5; 2; 5; 1; 2; 5 ]
    check "ar1h" [] [ 1; 4; 9; 0.5 ] [ 1; 1; 4; 0.75; 3; 9 ]
    check "toeph" [] [ 1; 4; 9; 0.5; 0.1 ] [ 1; 1; 4; 0.3; 3; 9 ]
    check "ad" [] [ 2; 0.5; 0.2 ] [ 2; 1; 2; 0.2; 0.4; 2 ]
    check "adh" [] [ 1; 4; 9; 0.5; 0.2 ] [ 1; 1; 4; 0.3; 1.2; 9 ]

[<Fact>]
let ``ARMA has its process's autocorrelations`` () =
    check "arma" [] [ 2; 0.5; 0.4 ] [ 2; 0.8; 2; 0.4; 0.8; 2 ]
    check "arma" [ "q", "1" ] [ 1; 0.5 ] [ 1; 0.4; 1; 0; 0.4; 1 ]
    check "arma" [ "p", "2" ] [ 1; 0.4; 0.2 ] [ 1; 0.5; 1; 0.4; 0.5; 1 ]

[<Fact>]
let ``the spatial structures fall with distance`` () =
    check "car1" [] [ 8; 0.5 ] [ 8; 4; 8; 1; 2; 8 ]
    check "sp_exp" [] [ 1; 2 ] [ 1; exp -0.5; 1; exp -1.5; exp -1.0; 1 ]
    check "sp_gau" [] [ 1; 2 ] [ 1; exp -0.25; 1; exp -2.25; exp -1.0; 1 ]

[<Fact>]
let ``the factor models add a diagonal to the loadings' products`` () =
    check "fa0" [] [ 1; 2; 3 ] [ 1; 2; 4; 3; 6; 9 ]
    check "fa1" [] [ 1; 1; 2; 3 ] [ 2; 2; 5; 3; 6; 10 ]
    check "fa" [ "factors", "2" ] [ 1; 2; 3; 1; 2; 1; 3; 2 ] [ 2; 2; 7; 3; 8; 16 ]

[<Fact>]
let ``each structure counts its parameters before it is built`` () =
    for name in Catalogue.names do
        Assert.Equal(int64 (build name []).Parameters.Length, (Catalogue.find name []).Count [ 3 ])

[<Fact>]
let ``parameters are named as in the manual`` () =
    let names name =
        (build name []).Parameters |> Array.map _.Name |> String.concat " "

    Assert.Equal("var(a) cov(a,b) var(b) cov(a,c) cov(b,c) var(c)", names "us")
    Assert.Equal("var rho", names "ar1")
    Assert.Equal("var cov(1) cov(2)", names "toep")

[<Fact>]
let ``a wrong option or held parameter is refused with the right one`` () =
    Expect.refusal [ "band"; "'bands'" ] (fun () -> Catalogue.find "toep" [ "band", "2" ])
    Expect.refusal [ "factors = 0"; "from 1" ] (fun () -> Catalogue.find "fa" [ "factors", "0" ])
    Expect.refusal [ "'roh'"; "'rho'" ] (fun () -> (Custom.hold "roh" 0.5 (Catalogue.find "ar1" [])).Build layout)
    Expect.refusal [ "'rho'"; "-1 to 1" ] (fun () -> (Custom.hold "rho" 2.0 (Catalogue.find "ar1" [])).Build layout)
