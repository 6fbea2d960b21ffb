"""Right eigenvalues in the layouts of real programs. A value is written as @N:FORMAT@."""
# ruff: noqa: E501

import math
import re

from spps_mp import AtomProblem, BesselProblem, SturmLiouvilleProblem

C, HARTREE_EV, HARTREE_CM = 137.035999177, 27.211386245981, 219474.63136314
TIN = AtomProblem(Z=50)
HYDROGEN = BesselProblem(l=0, q="-2/x", a="inf")
LINE = SturmLiouvilleProblem(interval=[0, "inf"], q="-2/x")
STATES = {"1s": (1, -1), "2s": (2, -1), "2p-": (2, 1), "2p": (2, -2), "3s": (3, -1)}
STATES |= {"3p-": (3, 1), "3p": (3, -2), "3d-": (3, 2), "3d": (3, -3)}
FACTORS = {"": 1, "Ry": 2, "eV": HARTREE_EV, "cm": HARTREE_CM, "neg": -1}
VALUE = re.compile(r"@([\w-]+)(?:\*(\w+))?(?::([^@]*))?@")


def sommerfeld(n, kappa):
    coupling = 50 / C
    x = (coupling / (n - abs(kappa) + math.sqrt(kappa**2 - coupling**2))) ** 2
    return C**2 * math.expm1(-math.log1p(x) / 2)


def filled(layout, wrong=None):
    """A state is of tin, and a number n stands for -1/n². The one called `wrong` is 0.1% off."""

    def value(found):
        name, unit, form = found.groups()
        true = sommerfeld(*STATES[name]) if name in STATES else -1 / int(name) ** 2
        return format(true * FACTORS[unit or ""] * (1.001 if name == wrong else 1), form or ".12f")

    return VALUE.sub(value, layout).encode()


ATOMS = {
    "dftatom, with a flag": """
 SCF iteration:           1
 SCF iteration:           2
 Z=          50 N=        5269
E_tot=     -6176.128089
n l s   f       E
1 0 1  2.00 @1s:13.6f@
2 0 1  2.00 @2s:13.6f@
2 1 0  2.00 @2p-:13.6f@
2 1 1  4.00 @2p:13.6f@
""",
    "dftatom, without j": """
 Z=          50 N=        5269
E_tot=     -6176.128089
 state    E            occupancy
1s @1s:18.6f@    2.000
2s @2s:18.6f@    2.000
2p @2p-:18.6f@    2.000
2p @2p:18.6f@    4.000
 Print the first 10 values of the 1st and 2nd orbitals:
   1.2345678901234567E+003   1.2345578901234567E+003   1.2345478901234567E+003
   1.2345378901234567E+003
   4.2345678901234567E+002   4.2345578901234567E+002   4.2345478901234567E+002
   4.2345378901234567E+002
""",
    "dftatom, with j in words": """
 state            E            E_exact          error     occupancy
1s j=l+1/2 @1s:16.8f@  -1294.62614912  1.00E-07    2.000
2p j=l-1/2 @2p-:16.8f@   -326.49480404 -2.00E-07    2.000
2p j=l+1/2 @2p:16.8f@   -315.14435481  3.00E-08    4.000
""",
    "ld1.x": """
     Program LD1 v.7.2 starts on 21Dec2026 at  9: 5:33

     atomic number is 50.00
     dft =SLA PZ NOGX NOGC   lsd =0 sic =0 latt =0  beta=0.20 tr2=1.0E-14
     mesh =1229 r(mesh) = 100.25 a.u. xmin = -7.00 dx = 0.01250
     1 Ry =  13.60569312 eV, c = 137.03599918

     n l j   nl                  e(Ry)          e(Ha)          e(eV)
     1 0 0.5 1S 1( 2.00)@1s*Ry:15.4f@@1s:15.4f@@1s*eV:15.4f@
     2 1 0.5 2P 1( 2.00)@2p-*Ry:15.4f@@2p-:15.4f@@2p-*eV:15.4f@
     2 1 1.5 2P 1( 4.00)@2p*Ry:15.4f@@2p:15.4f@@2p*eV:15.4f@
     3 2 2.5 3D 1(10.00)@3d*Ry:15.4f@@3d:15.4f@@3d*eV:15.4f@

     final scf error:  8.1E-15 reached in  31 iterations

     Etot  = -12352.256178 Ry,  -6176.128089 Ha, -168061.012345 eV

     Ekin  =  13101.432100 Ry,   6550.716050 Ha,  178254.012345 eV
     Encl  = -30011.123456 Ry, -15005.561728 Ha, -408322.123456 eV

     normalization and overlap integrals

     s(1S/1S) =  1.000000  <r> =   0.0294  <r2> =    0.0012  r(max) =   0.0190
     s(1S/2S) = -0.000001
     s(2P/2P) =  1.000000  <r> =   0.1012  <r2> =    0.0125  r(max) =   0.0801
""",
    "GRASP": """
 Iteration number   1
                    Self-            Damping
Subshell    Energy    Method   P0    consistency  Norm-1  factor  JP MTP INV NNP

   1s    @1s*neg:.7E@  1  9.123D+02  1.20D-02  1.00D-03 0.000 235 321  0  0
   2p-   @2p-*neg:.7E@  1  3.123D+01  1.20D-02  1.00D-03 0.000 263 342  0  0

Radial wavefunction summary:

                                                                   Self
Subshell      e             p0     gamma     P(2)       Q(2)   Consistency MTP

  1s   @1s*neg:.10E@  9.123D+02  0.93  4.123D-06 -7.123D-07  1.000D-09  321
  2p-  @2p-*neg:.10E@  3.123D+01  0.93  1.123D-07  7.123D-07  1.000D-09  342
  2p   @2p*neg:.10E@  4.123D+03  1.97  4.123D-14 -3.123D-15  1.000D-09  343

                  -3              -1                             2              4     Generalised
Subshell    <  r  >        <  r  >        <  r  >        <  r  >        <  r  >      occupation

  1s      0.00000D+00    5.37018D+01    2.86210D-02    1.10712D-03    3.12345D-06    1.00000D+00
  2p-     9.12345D+03    1.36655D+01    9.42100D-02    1.08712D-02    2.12345D-04    0.00000D+00
  2p      5.62345D+03    1.27100D+01    9.88100D-02    1.17712D-02    2.42345D-04    0.00000D+00
""",
    "RADIAL": """
 **** Dirac equation. Bound state.
    Z = 5.000000E+01,  ZS = 0.000000E+00,  A = 0.000000E+00
    N =    1,   K =   -1     EPS = 1.0E-15
    Binding energy = @1s:.14E@

 **** Dirac equation. Bound state.
    Z = 5.000000E+01,  ZS = 0.000000E+00,  A = 0.000000E+00
    N =    2,   K =    1     EPS = 1.0E-15
    Binding energy = @2p-:.14E@

 **** Dirac equation. Bound state.
    Z = 5.000000E+01,  ZS = 0.000000E+00,  A = 0.000000E+00
    N =    2,   K =   -2     EPS = 1.0E-15
    Binding energy = @2p:.14E@
""",
    "FAC": """FAC 1.1.5
Endian\t= 0
Sn Z\t=  50.0
E0\t= 0, -3.52285722E+04

NELE\t= 1
NLEV\t= 3
  ILEV  IBASE    ENERGY       P   VNL   2J
     0     -1 @1s:15.8E@ 0   100    1 1*1      1s1      1s+1(1)1
     1     -1 @2p-:15.8E@ 1   201    1 2*1      2p1      2p-1(1)1
     2     -1 @2p:15.8E@ 1   201    3 2*1      2p1      2p+1(3)3
""",
    "sections by kappa, in each iteration": """
All energies are in electron volts.
iteration 1
kappa = -1
  n   energy
  1   -35000.1
  2   -8800.1
kappa = 1
  n   energy
  2   -8800.2
  3   -3900.2
iteration 2
kappa = -1
  n   energy
  1   @1s*eV@
  2   @2s*eV@
kappa = 1
  n   energy
  2   @2p-*eV@
  3   @3p-*eV@
""",
    "a column of iterations": """
iter  state  E
1  1s1/2  -1290.5
1  2s1/2  -320.5
2  1s1/2  @1s@
2  2s1/2  @2s@
""",
    "a frame, and titles of several words": """
Solver 2.1, 6000 points
  step   residual
  1  1.0e-2
  2  1.0e-9
+-------+-----+-------------------------+
| Shell | j   | Orbital energy [cm^-1]  |
+-------+-----+-------------------------+
| 2p    | 1/2 | @2p-*cm:.6f@ |
| 2p    | 3/2 | @2p*cm:.6f@ |
+-------+-----+-------------------------+
Total time 0.31 s
""",
    "titles of several words between spaces": """
   n kappa Orbital energy in Ryd Mean radius
   1    -1 @1s*Ry:21.12f@    0.028621
   2    -2 @2p*Ry:21.12f@    0.098810
""",
    "letters for l": "n l j E\n2 p 1/2 @2p-@\n2 p 3/2 @2p@\n3 s 1/2 @3s@",
    "symmetries": "n sym E\n2 p1/2 @2p-@\n2 p3/2 @2p@\n3 s1/2 @3s@",
    "no titles": "1 0 -1 @1s@\n2 1 1 @2p-@\n2 1 -2 @2p@\n3 2 -3 @3d@",
    "no titles, with j": "1 0 0.5 @1s@\n2 1 0.5 @2p-@\n2 1 1.5 @2p@",
    "sentences": "State 1s1/2: E = @1s*eV@ eV (12 steps)\nState 2p3/2: E = @2p*eV@ eV (9 steps)",
    "labels side by side": "1s @1s@   2p @2p@\n2s @2s@   3s @3s@\n2p- @2p-@",
    "labels in comments": "@1s@ # 1s1/2\n@2p@ # 2p3/2\n@3d@ # 3d5/2",
    "units below": "n kappa  E      E\n        (Ry)   (eV)\n1 -1 @1s*Ry@ @1s*eV@\n2 -2 @2p*Ry@ @2p*eV@",
    "units after the values": "1s1/2 @1s@ Ha @1s*eV@ eV\n2s1/2 @2s@ Ha @2s*eV@ eV",
    "a title with a unit": "Energies (eV):\n1s1/2 @1s*eV@\n2p3/2 @2p*eV@",
    "a title with a word for each column": "Final energy levels\n1 -1 @1s@\n2 -1 @2s@\n2 1 @2p-@",
    "n beside a symmetry": "1 s1/2 @1s@\n2 p3/2 @2p@",
    "NIST": "Etot = -6176.128089\nEkin = 6550.716050\n1s @1s@\n2pM @2p-@\n2pP @2p@",
    "a counter under the mark of a comment": """
#  state   k  Rinf its  eps      En (au)        En (/cm)
 0 1s_1/2 -1   0.3   2  1e-25 @1s:14.8f@ @1s*cm:14.2f@
 1 2p_1/2  1   0.7   3  2e-25 @2p-:14.8f@ @2p-*cm:14.2f@
 2 2p_3/2 -2   0.7   2  1e-24 @2p:14.8f@ @2p*cm:14.2f@
""",
    "binding energies": "Shell,Binding energy (eV)\nK,35228.57219\nL3,8575.51476",
    "a title over two units": """
  n  kappa            Orbital energy
                  (Ry)             (eV)
  1    -1   @1s*Ry:16.9f@ @1s*eV:16.7f@
  2    -2   @2p*Ry:16.9f@ @2p*eV:16.7f@
""",
    "a title over two units, in CSV": "n,kappa,Energy\n,,eV,Ry\n1,-1,@1s*eV@,@1s*Ry@\n2,1,@2p-*eV@,@2p-*Ry@",
    "a title above the names and two units": "Energy\nstate (eV) (Ry)\n1s @1s*eV@ @1s*Ry@\n2s @2s*eV@ @2s*Ry@",
    "a mark before every line": "* n kappa E\n*        (eV)\n* 1 -1 @1s*eV@\n* 2 -2 @2p*eV@",
    "a tag before every line": "RES n kappa E\nRES     (eV)\nRES 1 -1 @1s*eV@\nRES 2 -2 @2p*eV@",
    "a mark before the titles": "## n kappa E\n##      in eV\n 1 -1 @1s*eV@\n 2 -2 @2p*eV@",
    "a mark before one row": "  1s1/2 @1s@\n> 2s1/2 @2s@\n  2p3/2 @2p@",
    "one energy in three units": "E (eV),E (Ha),E (Ry)\n@1s*eV@,@1s@,@1s*Ry@",
    "one energy, each time with its unit": "@1s*Ry@ Ry @1s@ Ha @1s*eV@ eV",
    "a column in a unit that is not converted": "state E(K) E(Ha)\n1s -408810576.3 @1s@",
    "a lone label below": "state E\n1s1/2 @1s@\n2p3/2 @2p@\n2p3/2",
    "a row printed again": "state E\n1s1/2 @1s@\n2p3/2 @2p@\nHighest\n2p3/2 @2p@",
    "the problem's Z": "Z,state,E\n50,1s1/2,@1s@\n50,2s1/2,@2s@",
    "other masses": "Nuclear mass = 118.7\nmass = 0.511\nstate mass E\n1s1/2 1.0 @1s@",
    "2j in JSON": '[{"state": "3d5", "E": @3d@}, {"state": "2p1", "E": @2p-@}]',
    "Z and kappa in JSON": '{"Z": 50, "kappa": -2, "n": [2, 3], "E": [@2p@, @3p@]}',
    "a warning among the rows": """
 n  kappa   E
 1   -1   @1s@
 WARNING: mesh too coarse, error 1.0e-3
 2   -1   @2s@
 2   -2   @2p@
""",
}
SCALAR = {
    "LEVEL": """
 Integrate from  RMIN=  0.500  to  RMAX= 99.00  with mesh  RH= 0.001000(Angst)
 For  J=  0, try to find the first   5 vibrational levels of Potential-1
 -------------------------------------------------------------------------------
 E(v=  0, J=  0)=  @1:.6f@   Bv=  0.1234567   -Dv= -1.2345D-07   Hv=  1.2345D-13
   Lv= -1.2345D-19   Mv=  1.2345D-25   Nv= -1.2345D-31   Ov=  1.2345D-37

 Find   5 Potential-1 vibrational levels with  J=  0
     v     E(v)        v     E(v)        v     E(v)        v     E(v)
    --------------    --------------    --------------    --------------
     0@1:12.7f@     2@3:12.7f@     4@5:12.7f@
     1@2:12.7f@     3@4:12.7f@

 An  n= 6  N-D theory extrapolation from  v=   3 &   4  implies   vD =   7.123
     with the   2 missing level(s) predicted to be:
     v     E(v)        v     E(v)        v     E(v)        v     E(v)
    --------------    --------------    --------------    --------------
     5     -0.0301
     6     -0.0102
""",
    "LEVEL, with J in the title": """
 Find   3 Potential-1 vibrational levels with  J=  2
     v     E(v)        v     E(v)
    --------------    --------------
     0@3:12.7f@     2@5:12.7f@
     1@4:12.7f@
""",
    "LEVEL, in sentences": """
 E(v=  0, J=  0)=  @1:.6f@   Bv=  0.1234567   -Dv= -1.2345D-07
   Lv= -1.2345D-19   Mv=  1.2345D-25
 E(v=  1, J=  0)=  @2:.6f@   Bv=  0.1134567   -Dv= -1.2345D-07
   Lv= -1.2345D-19   Mv=  1.2345D-25
 E(v=  0, J=  2)=  @3:.6f@   Bv=  0.1034567   -Dv= -1.2345D-07
   Lv= -1.2345D-19   Mv=  1.2345D-25
""",
    "Duo": """
Vibrational (contracted) energies:
    i        Energy/cm    State v
    1          0.000000 [    1    0 ] X1Sigma+
    2          0.750000 [    1    1 ] X1Sigma+

Eigenvalues for J =      0.0

       J      i        Energy/cm  State   v  lambda spin   sigma   omega  parity
       0.0    1  @1:16.6f@   1     0   0     0.0     0.0     0.0   +    ||X1Sigma+
       0.0    2  @2:16.6f@   1     1   0     0.0     0.0     0.0   +    ||X1Sigma+

Zero point energy (ZPE) =        0.000000

Eigenvalues for J =      2.0

       J      i        Energy/cm  State   v  lambda spin   sigma   omega  parity
       2.0    1  @3:16.6f@   1     0   0     0.0     0.0     0.0   +    ||X1Sigma+
       2.0    2  @4:16.6f@   1     1   0     0.0     0.0     0.0   +    ||X1Sigma+

Timing data at     0.31 real seconds
""",
    "labels of high l": "state E\n1s @1@\n3d @3@\n7i @7@\n8k @8@",
    "sections by l": "# l = 0\n@1@\n@2@\n\n\n# l = 2\n@3@\n@4@\n@5@",
    "principal numbers without titles": "1 0 @1@\n2 0 @2@\n3 0 @3@\n3 2 @3@\n4 2 @4@",
    "sections without titles": "l = 0\n1 @1@\n2 @2@\nl = 2\n3 @3@\n4 @4@",
    "a column for each l": "n   l=0   l=2\n1 @1@ @3@\n2 @2@ @4@",
    "a block for each J": "  J = 0        J = 2\nv  E       v  E\n0 @1@  0 @3@\n1 @2@  1 @4@\n2 @3@",
    "occupations as powers": "1s^2 : @1@\n2s^2 : @2@\n3d^10 : @3@",
    "one l in the title": "Angular momentum l = 2\nEigenvalues\n@3@\n@4@",
    "RADIAL, without spin": " N = 3, L = 2\n Binding energy = @3@\n N = 4, L = 2\n Binding energy = @4@",
    "one block printed again": "Levels with J = 0\nv E\n0 @1@\n1 @2@\nLevels with J = 2\nv E\n0 @3@\n1 @4@\nLevels with J = 0\nv E\n0 @1@\n1 @2@",
    "an iteration of some rows": "iteration 1\nn E\n1 @1@\n2 @2@\n3 -0.1\niteration 2\nn E\n3 @3@\n4 @4@",
    "nodes": "nodes l E\n0 0 @1@\n1 0 @2@\n0 2 @3@",
}
LISTS = {
    "SLEIGN2": """
 ************************************************
 * THE INTERVAL IS (   0.0000000, +INFINITY)    *
 * ENDPOINT A IS LIMIT CIRCLE, NON-OSCILLATORY. *
 ************************************************
  NUMEIG =     0   EIG = @1:18.9E@   TOL =    0.10000E-07 IFLAG =   1
  NUMEIG =     1   EIG = @2:18.9E@   TOL =    0.23000E-07 IFLAG =   1
  NUMEIG =     2   EIG = @3:18.9E@   TOL =    0.31000E-07 IFLAG =   1
""",
    "SLEIGN2, in frames": """
 ************************************************
 * NUMEIG =     0   EIG = @1:18.9E@    *
 * TOL =    0.10000E-07   IFLAG =   1           *
 ************************************************
 ************************************************
 * NUMEIG =     1   EIG = @2:18.9E@    *
 * TOL =    0.10000E-07   IFLAG =   1           *
 ************************************************
""",
    "SLEDGE": """
 The spectrum is simple. There are infinitely many negative eigenvalues.
 There is continuous spectrum in [ 0.0, infinity)
  Nev =     0;   Ev = @1:25.15E@;     Flag =  0
      x          u(x)        (pu')(x)
   1.000000   0.735759    0.000000
   2.000000   0.541341   -0.270671
  Nev =     1;   Ev = @2:25.15E@;     Flag =  0
      x          u(x)        (pu')(x)
   1.000000   0.214441    0.000001
   2.000000   0.000000   -0.260130
""",
    "Matslise": """
k\tEigenvalue\tEstimated error\tStatus
0\t@1:.15f@\t1.2e-13\t0
1\t@2:.15f@\t-3.0e-14\t0
2\t@3:.15f@\t2.2e-14\t0
""",
    "MATLAB": """
>> [V, D] = eigs(A, 3, 'smallestreal')

V =

    0.1021    0.3012   -0.2201
    0.4021    0.1012    0.7201
    0.3021   -0.5012    0.1201
    0.2021   -0.6012    0.1401

D =

   @1:.4f@         0         0
         0   @2:.4f@         0
         0         0   @3:.4f@

>> lambda = diag(D)

lambda =

   @1@
   @2@
   @3@

Elapsed time is 0.012 seconds.
""",
    "Octave's save": """# Created by Octave 8.4.0, Mon Dec 21 09:00:00 2026 UTC
# name: E
# type: matrix
# rows: 3
# columns: 1
 @1@
 @2@
 @3@


# name: x
# type: matrix
# rows: 2
# columns: 1
 0.25
 0.75
""",
    "numpy in a log": """
grid: [0.01 0.02 0.03 0.04]
iteration 1: eigenvalues [-0.9 -0.2 -0.1
 -0.05]
iteration 2: eigenvalues [@1@ @2@ @3@
 @4@]
done in 0.31 s
""",
    "rows in a log": """
N = 100, h = 0.01
Eigenvalues: -0.99 -0.24 -0.11
N = 200, h = 0.005
Eigenvalues: @1@ @2@ @3@
Residuals: 1.0e-12 2.0e-12 1.5e-12
""",
    "pandas, sorted": "   n          E\n2  1 @1@\n0  2 @2@\n1  3 @3@\n\n[3 rows x 2 columns]",
    "a pandas series": "0   @1@\n1   @2@\n2   @3@\nName: E, dtype: float64",
    "R": '"n" "E"\n"1" 1 @1@\n"2" 2 @2@\n"3" 3 @3@',
    "Mathematica": "In[1]:= vals = NDEigenvalues[op, u, {x, 0, 50}, 3]\n\nOut[1]= {@1@, @2@, @3@}",
    "Julia": "julia> eigvals(H)[1:3]\n3-element Vector{Float64}:\n @1@\n @2@\n @3@",
    "CSV in a log": "mesh 100 200 400\ntolerance 1e-12\n\nindex,eigenvalue\n0,@1@\n1,@2@\n2,@3@\nok",
    "pages": "Page 1\n n  E\n 1 @1@\n 2 @2@\n\x0cPage 2\n n  E\n 3 @3@\n 4 @4@",
    "pages of values": "E\n@1@\n@2@\n@3@\nE\n@4@\n@5@\n@6@",
    "exact values below": """
Computed eigenvalues
 n  E
 1  @1@
 2  @2@
Exact eigenvalues
 n  E
 1  -1.0
 2  -0.25
""",
    "one after another": """
Eigenvalue index = 0
  eigenvalue = @1@
  iterations = 7
Eigenvalue index = 1
  eigenvalue = @2@
  iterations = 9
""",
    "parameters below": " n  E\n 1 @1@\n 2 @2@\n\nparameter  value\nalpha  0.5\nbeta  0.25\n",
    "blocks without titles": "1 @1@  3 @3@  5 @5@\n2 @2@  4 @4@",
    "sentences side by side": "n = 1 E = @1@   n = 2 E = @2@\nn = 3 E = @3@   n = 4 E = @4@\nn = 5 E = @5@",
    "pairs": "(0, @1@)\n(1, @2@)",
    "a comment among the values": "@1@\n@2@\n# with a finer mesh\n@3@\n@4@",
    "exact values below, in short": "n E\n1 @1@\n2 @2@\nExact:\nn E\n1 -1.0\n2 -0.25",
    "exact values below, untitled": "n E\n1 @1@\n2 @2@\nExact values\n1 -1.0\n2 -0.25",
    "a refinement below": "n E\n1 @1@\n2 @2@\n\nN  E\n100 -0.99\n200 -0.999",
    "an eigenvector below": "n E\n1 @1@\n2 @2@\n\nEigenvector\ni value\n1 0.5\n2 0.7",
    "errors under vague titles": "n E delta_E eps\n1 @1@ 1.2e-9 1e-8\n2 @2@ 1.3e-9 1e-8",
    "radii beside": "n E <r> <r^2>\n1 @1@ 1.51 3.02\n2 @2@ 6.01 42.1",
    "one value among settings": "tol = 1e-10\nn = 1  E = @1@  Bv = 0.12\nTotal energy = -7.5",
    "one value among settings, in JSON": '{"h": 0.01, "E": @1@, "total_energy": -7.5}',
    "numpy's w and v": '{"w": [@1@, @2@], "v": [[0.6, 0.8], [0.8, -0.6]], "x": [0.1, 0.2, 0.3]}',
    "the virial theorem": "n E T V\n1 @1@ 1.0 -2.0\n2 @2@ 0.25 -0.5\n3 @3@ 0.1111 -0.2222",
    "the parts of the energy first": "n Ekin Epot E\n1 @1*neg@ @1*Ry@ @1@\n2 @2*neg@ @2*Ry@ @2@",
    "a setting in a column": "n,field,parity,E\n1,0.0,even,@1@\n2,0.0,odd,@2@",
    "other arrays first": '{"weights": [1.250000000001, 3.5], "info": [0.0, 0.0], "E": [@1@, @2@]}',
    "radii first": "r E\n1.51 @1@\n6.01 @2@",
    "j counts": "j  lambda_j\n1 @1@\n2 @2@\n3 @3@",
    "a title over a frame": "*** Eigenvalues ***\n*******************\n1 @1@\n2 @2@\n3 eigenvalues found",
}
