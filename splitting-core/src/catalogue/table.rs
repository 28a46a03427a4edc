//! The coefficients, with every digit that their sources print.
//!
//! A released name keeps its coefficients. A better set gets a new name.

use super::{Entry, Kernel, Processor};
use crate::Class;

/// "Families of efficient low order processed composition methods".
const PAPER: &str = "Blanes, Casas and Escorihuela-Tomàs";

macro_rules! derived {
    ($name:literal) => {
        Processor::Derived(include_str!(concat!("processors/", $name, ".txt")))
    };
}

#[rustfmt::skip]
pub(super) const ENTRIES: &[Entry] = &[
    Entry {
        name: "psi_3_4",
        order: 4,
        class: Class::General,
        digits: 32,
        authors: PAPER,
        note: "The paper prints α₁ = α₂, which is the triple jump. Its efficiency table belongs \
               to α₁ = α₃, as here.",
        // α₁ = α₃ = (2 + 2^(−1/3) + 2^(1/3))/6, α₂ = ½ − 2α₁
        kernel: Kernel::Alphas(
            "0.67560359597982881702384390448573041346 -0.85120719195965763404768780897146082692 \
             0.67560359597982881702384390448573041346",
        ),
        processor: derived!("psi_3_4"),
    },
    Entry {
        name: "psi_4_4",
        order: 4,
        class: Class::General,
        digits: 24,
        authors: PAPER,
        note: "",
        kernel: Kernel::Alphas(
            "0.32175 -0.46308 0.3257797788491147633383644 0.3155502211508852366616355",
        ),
        processor: derived!("psi_4_4"),
    },
    Entry {
        name: "psi_5_4",
        order: 4,
        class: Class::General,
        digits: 25,
        authors: PAPER,
        note: "",
        kernel: Kernel::Alphas(
            "0.2014 0.2014 0.2136 -0.3294322555468400515907084 0.2130322555468400515907084",
        ),
        processor: derived!("psi_5_4"),
    },
    Entry {
        name: "psi_6_4",
        order: 4,
        class: Class::General,
        digits: 25,
        authors: PAPER,
        note: "",
        kernel: Kernel::Alphas(
            "0.15 0.15 0.14353 0.1592 -0.26043191662780539180714124 0.1577019166278053918071412",
        ),
        processor: derived!("psi_6_4"),
    },
    Entry {
        name: "psi_7_4",
        order: 4,
        class: Class::General,
        digits: 27,
        authors: PAPER,
        note: "",
        kernel: Kernel::Alphas(
            "0.1174 0.1158 0.1227 0.112 0.12685 -0.2177553177818524635432753 \
             0.1230053177818524635432753",
        ),
        processor: derived!("psi_7_4"),
    },
    Entry {
        name: "psi_8_4",
        order: 4,
        class: Class::General,
        digits: 25,
        authors: PAPER,
        note: "",
        kernel: Kernel::Alphas(
            "0.09755 0.09755 0.09755 0.09755 0.09 0.1061 -0.1885819261107768579804613 \
             0.1022819261107768579804613",
        ),
        processor: derived!("psi_8_4"),
    },
    Entry {
        name: "psi_9_4",
        order: 4,
        class: Class::General,
        digits: 12,
        authors: PAPER,
        note: "",
        kernel: Kernel::Alphas(
            "0.082576 0.082576 0.082576 0.082576 0.082576 0.082576 0.082576 \
             -0.1668033908821750242843527 0.08877139088217502428435271",
        ),
        processor: Processor::Printed(
            "-0.28566586026506785 0.015761586550701766 -0.04362530065430363 -0.03618407560045836 \
             0.05244978481197771 0.28558661670075497 0.011677248456395364",
        ),
    },
    Entry {
        name: "psi_5_6",
        order: 6,
        class: Class::General,
        digits: 14,
        authors: PAPER,
        note: "",
        kernel: Kernel::Alphas(
            "1.1983882307745148 -1.0753056449710827 -1.0753056449710827 0.7261115295838254 \
             0.7261115295838252",
        ),
        processor: derived!("psi_5_6"),
    },
    Entry {
        name: "psi_6_6",
        order: 6,
        class: Class::General,
        digits: 24,
        authors: PAPER,
        note: "",
        kernel: Kernel::Alphas(
            "0.3579656411737745366807624 0.3041155195721355055671815 0.3544845132692152058236740 \
             -0.5776359154029903584192191 -0.6055964252788015563190656 2/3",
        ),
        processor: derived!("psi_6_6"),
    },
    Entry {
        name: "psi_7_6",
        order: 6,
        class: Class::General,
        digits: 24,
        authors: PAPER,
        note: "",
        kernel: Kernel::Alphas(
            "0.2 0.2102 0.2076682089468184822550893 0.2483663566422618080555971 \
             -0.4108957823061925870283283 -0.4330744093869198010728686 \
             0.477735626104032097790510",
        ),
        processor: derived!("psi_7_6"),
    },
    Entry {
        name: "psi_8_6",
        order: 6,
        class: Class::General,
        digits: 24,
        authors: PAPER,
        note: "",
        kernel: Kernel::Alphas(
            "0.1535 0.146 0.1535 0.1564865138360775523331602 0.1777546764340215024573463 \
             -0.3260392072026447259933467 -0.3377852074639320941003920 \
             0.376583224396477765303232",
        ),
        processor: derived!("psi_8_6"),
    },
    Entry {
        name: "psi_9_6",
        order: 6,
        class: Class::General,
        digits: 23,
        authors: PAPER,
        note: "",
        kernel: Kernel::Alphas(
            "0.1145 0.116 0.117 0.1115 0.1319890385474291590082355 0.1512264299418584439400894 \
             -0.2763628586973694504837428 -0.2840658003186325771164088 \
             0.318213190526714424651826",
        ),
        processor: derived!("psi_9_6"),
    },
    Entry {
        name: "psi_10_6",
        order: 6,
        class: Class::General,
        digits: 29,
        authors: PAPER,
        note: "",
        kernel: Kernel::Alphas(
            "0.100838384835000970361478569216 0.100838384835000970361478569216 \
             0.100838384835000970361478569216 0.100838384835000970361478569216 \
             0.100838384835000970361478569216 0.100838384835000970361478569216 \
             0.100838384835000970361478569216 -0.238737866770265639777320334936 \
             -0.238737866770265639777320334936 0.271607039695524487024290685363",
        ),
        processor: derived!("psi_10_6"),
    },
    Entry {
        name: "psi_11_6",
        order: 6,
        class: Class::General,
        digits: 21,
        authors: PAPER,
        note: "",
        kernel: Kernel::Alphas(
            "0.0852884432504611078508 0.0852884432504611078508 0.0852884432504611078508 \
             0.0852884432504611078508 0.0852884432504611078508 0.0852884432504611078508 \
             0.0852884432504611078508 0.0852884432504611078508 -0.2116830704463290239945 \
             -0.2116830704463290239945 0.241058594888969185183038787789",
        ),
        processor: derived!("psi_11_6"),
    },
    Entry {
        name: "psi_11_6_published",
        order: 6,
        class: Class::General,
        digits: 12,
        authors: PAPER,
        note: "This has the processor that the paper prints, to reproduce its results. `psi_11_6` is more accurate.",
        kernel: Kernel::Alphas(
            "0.0852884432504611078508 0.0852884432504611078508 0.0852884432504611078508 \
             0.0852884432504611078508 0.0852884432504611078508 0.0852884432504611078508 \
             0.0852884432504611078508 0.0852884432504611078508 -0.2116830704463290239945 \
             -0.2116830704463290239945 0.241058594888969185183038787789",
        ),
        processor: Processor::Printed(
            "0.2861698495034459 0.4134261834337682 0.10540576774873363 -0.04664449698814812 \
             0.05672335497036459 0.4990659695885505 -0.3426195751795226 0.3464936779661353 \
             -0.23813674914660654 0.24491881441628852 -0.49669544275221306 -0.3122980257722082 \
             0.03146400131096136 -0.030063016455253767 0.31240611169589994 -0.10319811497811636 \
             -0.42098894976942247 -0.2839790222445134 -0.039440980719714046 \
             -0.020860135690795974 0.05463728247473808 -0.16673300456832169 0.1509465011559501",
        ),
    },
    Entry {
        name: "opt_10_6",
        order: 6,
        class: Class::General,
        digits: 32,
        authors: "This project",
        note: "",
        // splitting search --order 6 --stages 10 --attempts 12
        kernel: Kernel::Alphas(
            "0.100889405874100357904109336414902079 0.099617584904469063903961355428744339 \
             0.102232438934980190181620746096020792 0.096315972193248336007391060013985929 \
             0.105692161131135768359535366262612085 0.08703333265744893309296614097865039 \
             0.115598585315668811623717663027841041 -0.232898526485416286543241653776681294 \
             -0.249522648964626556441379537101586116 0.275041694438991381911319522655510755",
        ),
        processor: derived!("opt_10_6"),
    },
    Entry {
        name: "opt_11_6",
        order: 6,
        class: Class::General,
        digits: 32,
        authors: "This project",
        note: "",
        // splitting search --order 6 --stages 11 --attempts 12
        kernel: Kernel::Alphas(
            "0.084914384682915280215666856666014579 0.085506011600560737688152941777335548 \
             0.083934004156558754675993254050376619 0.086665320942827573930273228276266223 \
             0.081029881533548966044740732406074074 0.089871755535136450112045085191361909 \
             0.073063192459996015377662290733131409 0.098617496655945463655618188187204081 \
             -0.206409047046178352428111848193818439 -0.221276675816835649010342430438212547 \
             0.244083675295524759738301701344266544",
        ),
        processor: derived!("opt_11_6"),
    },
    Entry {
        name: "opt_15_6",
        order: 6,
        class: Class::General,
        digits: 32,
        authors: "This project",
        note: "",
        // splitting search --order 6 --stages 15 --attempts 12
        kernel: Kernel::Alphas(
            "0.052020697095375979486063645329975109 0.052056480051664159218974091116004229 \
             0.051996002121328156765827986551319141 0.052225246335091166901370123947748352 \
             0.051805328047805174206688250715886558 0.052697919779268084398957287604713179 \
             0.051070245422752249269393685863433822 0.053836246753752504297790876535505455 \
             0.04896076481240474512759059964628911 0.056467100082705168495527249899354381 \
             0.043928812460532095069990412812617785 0.062416257584486703383784990292802438 \
             -0.145948280466093595905094897453144747 -0.156639589302177613885516122707695623 \
             0.173106769221105023168651819845190812",
        ),
        processor: derived!("opt_15_6"),
    },
    Entry {
        name: "bcm_6_4",
        order: 4,
        class: Class::General,
        digits: 15,
        authors: "Blanes, Casas and Murua 2006",
        note: "",
        kernel: Kernel::Alphas(
            "0.1341940158122142 0.1341940158122142 0.1341940158122142 0.1341940158122142 \
             -0.3141940158122142 0.27741795256335733",
        ),
        processor: derived!("bcm_6_4"),
    },
    Entry {
        name: "bcm_9_6",
        order: 6,
        class: Class::General,
        digits: 15,
        authors: "Blanes, Casas and Murua 2006",
        note: "",
        kernel: Kernel::Alphas(
            "0.1106570871853300 0.1106570871853300 0.1106570871853300 0.1106570871853300 \
             0.1106570871853300 -0.2854111127287940 0.2138498496192465 -0.3402583791791715 \
             0.35853420636206895",
        ),
        processor: derived!("bcm_9_6"),
    },
    Entry {
        name: "bcm_13_8",
        order: 8,
        class: Class::General,
        digits: 16,
        authors: "Blanes, Casas and Murua 2006",
        note: "Its authors start with the inverse processor: `preprocessor = inverse`. The \
               adjoint has the same order.",
        kernel: Kernel::Strang(
            "0.168 0.168 0.585550530805562 -0.460090457516872 0.172863148729731 \
             0.179664539695039 -0.627975523426920",
        ),
        processor: Processor::Strang(
            "0.543415765371656 -0.598212975943381 -0.236885952363384 0.511744926116413 \
             -0.162324207599241 -0.588351189003849 -0.333987768164597 0.337188967354338 \
             0.008488123494574411 0.518924310737470589",
        ),
    },
    Entry {
        name: "bcm_23_10",
        order: 10,
        class: Class::General,
        digits: 15,
        authors: "Blanes, Casas and Murua 2006",
        note: "The processor is solved again from the circulated one, which meets its \
               conditions to 1e-11 only.",
        kernel: Kernel::Strang(
            "0.121657748919383 0.121657748919383 0.121657748919383 0.121657748919383 \
             0.121657748919383 -0.511318780154828 -0.172858614884985 0.123016258833066 \
             0.441503951671565 -0.327071324165477 0.070952700957766 0.534974126291956",
        ),
        processor: Processor::Strang(
            "0.009116041813300146 0.533403027367331269 0.343034566247529870 -0.359414802429498354 \
             0.154825646963480741 -0.189979552559492903 -0.538294581118882452 -0.304559092040286167 \
             -0.463710469030950893 0.013447506163953756 0.472714205817802845 0.329417502805712143",
        ),
    },
    Entry {
        name: "bm_6_4",
        order: 4,
        class: Class::General,
        digits: 16,
        authors: "Blanes and Moan 2002",
        note: "",
        kernel: Kernel::Alphas(
            "0.0792036964311957 0.1303114101821663 0.22286149586760773 -0.36671326904742574 \
             0.32464818868970624 0.10968847787674973",
        ),
        processor: Processor::None,
    },
    Entry {
        name: "bm_10_6",
        order: 6,
        class: Class::General,
        digits: 15,
        authors: "Blanes and Moan 2002",
        note: "",
        kernel: Kernel::Alphas(
            "0.0502627644003922 0.0985536835006498 0.31496061692769417 -0.44734648269547816 \
             0.49242637248987586 -0.42511876779769087 0.23706391397812188 0.19560248860005314 \
             0.34635818985072686 -0.36276277925434486",
        ),
        processor: Processor::None,
    },
    Entry {
        name: "lie_trotter",
        order: 1,
        class: Class::General,
        digits: 32,
        authors: "Trotter 1959",
        note: "It is not symmetric in time. With a drift and a kick it is symplectic Euler.",
        kernel: Kernel::LieTrotter,
        processor: Processor::None,
    },
    Entry {
        name: "strang",
        order: 2,
        class: Class::General,
        digits: 32,
        authors: "Strang 1968",
        note: "With a drift and a kick it is the leapfrog, or Störmer–Verlet.",
        kernel: Kernel::Alphas("0.5"),
        processor: Processor::None,
    },
    Entry {
        name: "yoshida_3_4",
        order: 4,
        class: Class::General,
        digits: 32,
        authors: "Yoshida 1990",
        note: "It is also known as the triple jump.",
        // w₁ = 1/(2 − 2^(1/3)), w₂ = 1 − 2w₁
        kernel: Kernel::Strang(
            "1.3512071919596576340476878089714608269 -1.7024143839193152680953756179429216538",
        ),
        processor: Processor::None,
    },
    Entry {
        name: "suzuki_5_4",
        order: 4,
        class: Class::General,
        digits: 32,
        authors: "Suzuki 1990",
        note: "",
        // w₁ = w₂ = 1/(4 − 4^(1/3)), w₃ = 1 − 4w₁
        kernel: Kernel::Strang(
            "0.41449077179437573714235406286076149571 0.41449077179437573714235406286076149571 \
             -0.65796308717750294856941625144304598285",
        ),
        processor: Processor::None,
    },
    Entry {
        name: "yoshida_7_6",
        order: 6,
        class: Class::General,
        digits: 26,
        authors: "Yoshida 1990, solution A",
        note: "",
        kernel: Kernel::Strang(
            "0.78451361047755726381949763 0.23557321335935813368479318 \
             -1.17767998417887100694641568 1.31518632068391121888424973",
        ),
        processor: Processor::None,
    },
    Entry {
        name: "kahan_li_9_6",
        order: 6,
        class: Class::General,
        digits: 26,
        authors: "Kahan and Li 1997, s9odr6a",
        note: "",
        kernel: Kernel::Strang(
            "0.39216144400731413927925056 0.33259913678935943859974864 \
             -0.70624617255763935980996482 0.08221359629355080023149045 \
             0.79854399093482996339895035",
        ),
        processor: Processor::None,
    },
    Entry {
        name: "kahan_li_17_8",
        order: 8,
        class: Class::General,
        digits: 27,
        authors: "Kahan and Li 1997, s17odr8a",
        note: "",
        kernel: Kernel::Strang(
            "0.13020248308889008087881763 0.56116298177510838456196441 \
             -0.38947496264484728640807860 0.15884190655515560089621075 \
             -0.39590389413323757733623154 0.18453964097831570709183254 \
             0.25837438768632204729397911 0.29501172360931029887096624 \
             -0.60550853383003451169892108",
        ),
        processor: Processor::None,
    },
    Entry {
        name: "sofroniou_spaletta_35_10",
        order: 10,
        class: Class::General,
        digits: 31,
        authors: "Sofroniou and Spaletta 2005",
        note: "",
        kernel: Kernel::Strang(
            "0.078795722521686419263907679337684 0.31309610341510852776481247192647 \
             0.027918383235078066109520273275299 -0.22959284159390709415121339679655 \
             0.13096206107716486317465685927961 -0.26973340565451071434460973222411 \
             0.074973343155891435666137105641410 0.11199342399981020488957508073640 \
             0.36613344954622675119314812353150 -0.39910563013603589787862981058340 \
             0.10308739852747107731580277001372 0.41143087395589023782070411897608 \
             -0.0048663605831352617621956593099771 -0.39203335370863990644808193642610 \
             0.051942502962449647037182904015976 0.050665090759924496335874344156866 \
             0.049674370639729879054568800279461 0.049317735759594537917680008339338",
        ),
        processor: Processor::None,
    },
    Entry {
        name: "mclachlan_2_2",
        order: 2,
        class: Class::General,
        digits: 32,
        authors: "McLachlan 1995",
        note: "",
        kernel: Kernel::Alternating("0.19318332750378357396 0.5"),
        processor: Processor::None,
    },
    Entry {
        name: "omelyan_4_4",
        order: 4,
        class: Class::General,
        digits: 16,
        authors: "Omelyan, Mryglod and Folk 2002, PEFRL",
        note: "",
        kernel: Kernel::Alternating(
            "0.1786178958448091 0.7123418310626054 -0.06626458266981849 -0.2123418310626054",
        ),
        processor: Processor::None,
    },
    Entry {
        name: "rkn_6_4",
        order: 4,
        class: Class::Nystrom,
        digits: 15,
        authors: "Blanes and Moan 2002, SRKN6b",
        note: "A step starts and ends with the kick.",
        kernel: Kernel::Alternating(
            "0 0.082984406417405200 0.24529895718427100 0.39630980149836800 0.60487266571108000 \
             -0.039056304922348600 -0.35017162289535100",
        ),
        processor: Processor::None,
    },
    Entry {
        name: "rkn_11_6",
        order: 6,
        class: Class::Nystrom,
        digits: 16,
        authors: "Blanes and Moan 2002, SRKN11b",
        note: "A step starts and ends with the kick.",
        kernel: Kernel::Alternating(
            "0 0.041464998518262400 0.12322977594627100 0.19812867191806700 0.29055379779955800 \
             -0.040006192104153300 -0.12704921262541700 0.075253984301580700 \
             -0.24633176106207500 -0.011511387420687900 0.35720887279592800 0.23666992478693110",
        ),
        processor: Processor::None,
    },
    Entry {
        name: "rkn_14_6",
        order: 6,
        class: Class::Nystrom,
        digits: 15,
        authors: "Blanes and Moan 2002, SRKN14a",
        note: "",
        kernel: Kernel::Alternating(
            "0.037859319840611600 0.091719152624461650 0.10263563310243500 0.18398317000500600 \
             -0.025867888266558700 -0.056534365832888270 0.31424140307144700 \
             0.0049146887747128540 -0.13014445951741500 0.14376112716835800 0.10641770036954300 \
             0.32856769374680400 -0.0087942431285105800 -0.19641146648645423",
        ),
        processor: Processor::None,
    },
    Entry {
        name: "aba_864",
        order: 4,
        class: Class::NearIntegrable([8, 6, 4]),
        digits: 32,
        authors: "Blanes, Casas, Farrés, Laskar, Makazaga and Murua 2013",
        note: "The middle weight of the perturbation is 1 less the others. The circulated value \
               is off by 5e-31.",
        kernel: Kernel::Alternating(
            "0.0711334264982231177779387300061549964174 \
             0.183083687472197221961703757166430291072 0.241153427956640098736487795326289649618 \
             0.310782859898574869507522291054262796375 0.521411761772814789212136078067994229991 \
             -0.0265646185119588006972121379164987592663 \
             -0.333698616227678005726562603400438876027",
        ),
        processor: Processor::None,
    },
    Entry {
        name: "aba_1064",
        order: 4,
        class: Class::NearIntegrable([10, 6, 4]),
        digits: 32,
        authors: "Blanes, Casas, Farrés, Laskar, Makazaga and Murua 2013",
        note: "",
        kernel: Kernel::Alternating(
            "0.03809449742241219545697532230863756534060 \
             0.09585888083707521061077150377145884776921 \
             0.1452987161169137492940200726606637497442 \
             0.2044461531429987806805077839164344779763 \
             0.2076276957255412507162056113249882065158 \
             0.2170703479789911017143385924306336714532 \
             0.4359097036515261592231548624010651844006 \
             -0.01737538195906509300561788011852699719871",
        ),
        processor: Processor::None,
    },
    Entry {
        name: "wisdom_holman",
        order: 2,
        class: Class::NearIntegrable([18, 2, 2]),
        digits: 32,
        authors: "Wisdom and Holman 1991; Wisdom, Holman and Touma 1996",
        note: "The kernel is the leapfrog, and the processor is the symplectic corrector of order 17.",
        kernel: Kernel::Alternating("0.5"),
        processor: Processor::Alternating(include_str!("published/wisdom_holman.txt")),
    },
    Entry {
        name: "wh_7_4",
        order: 4,
        class: Class::NearIntegrable([10, 4, 4]),
        digits: 32,
        authors: "This project",
        note: "The kernel is five leapfrog steps, with a share (√(7/12) − 1)/2 of two kicks moved past the middle one.",
        kernel: Kernel::Alternating(
            "0.1 0.2 0.2 0.22362373841740266655686588010453319185 \
             0.4 -0.02362373841740266655686588010453319185 -0.2",
        ),
        processor: Processor::Derived(include_str!("processors/wh_7_4.txt")),
    },
];
