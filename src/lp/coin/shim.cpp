// A C interface to Clp and Cbc. Unlike theirs, it lets no exception out, prints nothing, leaves signal handlers
// alone, and can be stopped between two pivots.

#include <algorithm>
#include <vector>

#include "CbcEventHandler.hpp"
#include "CbcHeuristic.hpp"
#include "CbcModel.hpp"
#include "CglClique.hpp"
#include "CglFlowCover.hpp"
#include "CglGomory.hpp"
#include "CglKnapsackCover.hpp"
#include "CglMixedIntegerRounding2.hpp"
#include "ClpDualRowSteepest.hpp"
#include "ClpEventHandler.hpp"
#include "ClpSimplex.hpp"
#include "ClpSolve.hpp"
#include "OsiClpSolverInterface.hpp"

extern "C" {

// Sparse vectors, one after another. Mirrors `RawVectors`.
struct Vectors {
  int count;
  const int *starts;
  const int *indices;
  const double *values;
  const double *lower;
  const double *upper;
  const double *cost;
};

// Asked between pivots whether to stop. Mirrors `RawPoll`.
struct Poll {
  bool (*is_due)(const void *);
  const void *context;
};

// Mirrors `RawMipRequest`.
struct MipRequest {
  const unsigned char *integer;
  double cutoff;
  double integrality;
  double increment;
  int max_nodes;
  bool with_cuts;
  // Is shown each new solution, and gives the cutoff from then on.
  double (*on_solution)(const void *, const double *);
  const void *context;
};

// Mirrors `RawMipResult`.
struct MipResult {
  int status;
  int has_solution;
  int nodes;
  int iterations;
  double bound;
  double cutoff;
};
}

namespace {

enum Status { OPTIMAL, INFEASIBLE, UNBOUNDED, LIMIT, STOPPED, FAILED };

// Shared by all clones of the handlers of one solve.
struct Watch {
  Poll poll;
  bool fired;
  // Cbc's bound after its last node that was finished before the stop.
  double bound;

  bool is_due() { return fired = fired || (poll.is_due && poll.is_due(poll.context)); }
};

class PivotHandler : public ClpEventHandler {
public:
  explicit PivotHandler(Watch *watch) : watch_(watch) {}
  ClpEventHandler *clone() const override { return new PivotHandler(*this); }
  int event(Event which) override { return which == endOfIteration && watch_->is_due() ? 0 : -1; }

private:
  Watch *watch_;
};

// What has happened in one search, shared by all clones of its handler.
struct Course {
  const MipRequest *request;
  // The value of the last solution that was shown.
  double shown;
  double lowest_cutoff;
  // Cbc has dropped a node whose solution it took for whole, and then could not confirm.
  bool has_discarded;

  void show_solution(CbcModel &model) {
    if (!model.bestSolution() || model.getObjValue() >= shown) return;
    shown = model.getObjValue();
    model.setCutoff(std::min(model.getCutoff(), request->on_solution(request->context, model.bestSolution())));
  }
};

class NodeHandler : public CbcEventHandler {
public:
  NodeHandler(Watch *watch, Course *course) : watch_(watch), course_(course) {}
  CbcEventHandler *clone() const override { return new NodeHandler(*this); }
  CbcAction event(CbcEvent which) override {
    if (model_->parentModel()) return noAction;
    // Cbc guesses a step of the objective, and takes some real variables for whole. The caller knows the true one.
    model_->setCutoffIncrement(course_->request->increment);
    if (which == beforeSolution2 && model_->getObjValue() > 1e30) course_->has_discarded = true;
    if (which == solution || which == heuristicSolution) course_->show_solution(*model_);
    course_->lowest_cutoff = std::min(course_->lowest_cutoff, model_->getCutoff());
    if (which != node) return noAction;
    if (!watch_->fired) watch_->bound = model_->getBestPossibleObjValue();
    return watch_->is_due() ? stop : noAction;
  }

private:
  Watch *watch_;
  Course *course_;
};

struct Lp {
  ClpSimplex simplex;
  Watch watch;
};

template <class Action> bool guarded(Action action) {
  try {
    action();
    return true;
  } catch (...) {
    return false;
  }
}

Status status_of(const ClpSimplex &simplex) {
  switch (simplex.status()) {
  case 0: return OPTIMAL;
  case 1: return INFEASIBLE;
  case 2: return UNBOUNDED;
  case 3: return LIMIT;
  case 5: return STOPPED;
  default: return FAILED;
  }
}

// Probing is left out: it cuts off solutions where a variable has an infinite bound.
void add_cuts_and_rounding(CbcModel &model) {
  const int only_at_root = -99;
  CglGomory gomory;
  gomory.setLimit(300);
  CglKnapsackCover knapsack;
  CglClique clique;
  clique.setStarCliqueReport(false);
  clique.setRowCliqueReport(false);
  CglFlowCover flow;
  CglMixedIntegerRounding2 rounding_cuts;
  CglCutGenerator *const generators[] = {&gomory, &knapsack, &clique, &flow, &rounding_cuts};
  for (CglCutGenerator *generator : generators) model.addCutGenerator(generator, only_at_root);
  model.setMaximumCutPassesAtRoot(model.getNumCols() < 5000 ? 50 : 20);

  CbcRounding rounding(model);
  // Not before the root's cuts: with a solution at hand, Cbc would apply its guessed step before any event.
  rounding.setWhereFrom(rounding.whereFrom() & ~1);
  model.addHeuristic(&rounding);
}

void branch_and_bound(Lp *lp, const MipRequest &request, double *solution, MipResult *result) {
  OsiClpSolverInterface solver(new ClpSimplex(lp->simplex), true);
  solver.messageHandler()->setLogLevel(0);
  ClpSolve options;
  options.setSpecialOption(2, 1);  // keeps Clp from taking over SIGINT
  solver.setSolveOptions(options);
  const int columns = solver.getNumCols();
  for (int column = 0; column < columns; ++column)
    if (request.integer[column]) solver.setInteger(column);

  // Clp's tightening of integer bounds rounds down with no tolerance: 0.2 x <= 1.2 gives x <= 5.
  const unsigned no_bound_tightening = 262144;
  solver.setSpecialOptions(solver.specialOptions() | no_bound_tightening);

  CbcModel model(solver);
  model.setLogLevel(0);
  model.solver()->setHintParam(OsiDoReducePrint, true, OsiHintTry);
  Course course{&request, COIN_DBL_MAX, request.cutoff, false};
  NodeHandler handler(&lp->watch, &course);
  model.passInEventHandler(&handler);
  model.setMaximumNodes(request.max_nodes);
  model.setIntegerTolerance(request.integrality);
  model.setCutoffIncrement(request.increment);
  // Its strong branching loses the optimum of about one small MIP in 25,000.
  model.setNumberStrong(0);
  model.setNumberBeforeTrust(0);
  if (request.cutoff < COIN_DBL_MAX) model.setCutoff(request.cutoff);
  if (request.with_cuts) add_cuts_and_rounding(model);
  model.solver()->resolve();
  model.branchAndBound();

  course.show_solution(model);
  result->cutoff = course.lowest_cutoff;
  result->nodes = model.getNodeCount();
  result->iterations = model.getIterationCount();
  if (const double *best = model.bestSolution()) {
    std::copy(best, best + columns, solution);
    result->has_solution = 1;
  }
  if (lp->watch.fired) {
    // Cbc takes an interrupted LP for an infeasible one, so its own status and bound are void.
    result->status = STOPPED;
    if (!course.has_discarded) result->bound = lp->watch.bound;
  } else if (course.has_discarded) {
    result->status = FAILED;
  } else if (model.status() == 0) {
    result->status = result->has_solution ? OPTIMAL : INFEASIBLE;
  } else if (model.status() == 1) {
    result->status = LIMIT;
    result->bound = model.getBestPossibleObjValue();
  }
}

}  // namespace

extern "C" {

Lp *vrpmc_lp_new(int rows, const double *row_lower, const double *row_upper, const Vectors *columns) {
  Lp *lp = nullptr;
  const bool built = guarded([&] {
    lp = new Lp();
    lp->simplex.setLogLevel(0);
    lp->simplex.loadProblem(columns->count, rows, columns->starts, columns->indices, columns->values,
                            columns->lower, columns->upper, columns->cost, row_lower, row_upper);
    lp->simplex.createStatus();
    lp->simplex.scaling(0);
    ClpDualRowSteepest steepest(1);
    lp->simplex.setDualRowPivotAlgorithm(steepest);
    PivotHandler handler(&lp->watch);
    lp->simplex.passInEventHandler(&handler);
  });
  if (built) return lp;
  delete lp;
  return nullptr;
}

void vrpmc_lp_free(Lp *lp) { delete lp; }

bool vrpmc_lp_add_rows(Lp *lp, const Vectors *v) {
  return guarded([&] { lp->simplex.addRows(v->count, v->lower, v->upper, v->starts, v->indices, v->values); });
}

// `afresh` drops the basis and scales the matrix, for a second try after a failure.
int vrpmc_lp_solve(Lp *lp, bool dual, bool afresh, int max_iterations, Poll poll, int *iterations, double *objective) {
  ClpSimplex &simplex = lp->simplex;
  lp->watch = Watch{poll, false, 0};
  const bool finished = guarded([&] {
    if (afresh) simplex.allSlackBasis(true);
    simplex.scaling(afresh ? 1 : 0);
    simplex.setMaximumIterations(max_iterations);
    dual ? simplex.dual() : simplex.primal();
  });
  lp->watch.poll = Poll{};
  *iterations = simplex.numberIterations();
  *objective = simplex.objectiveValue();
  return !finished ? FAILED : lp->watch.fired ? STOPPED : status_of(simplex);
}

// Looks for a direction of descent that no bound stops, in an LP that is always feasible and bounded.
bool vrpmc_lp_find_ray(Lp *lp, Poll poll, double *ray) {
  bool has_ray = false;
  lp->watch = Watch{poll, false, 0};
  guarded([&] {
    ClpSimplex cone(lp->simplex);
    const auto is_open = [](double bound) { return bound < -1e27 || bound > 1e27; };
    for (int row = 0; row < cone.numberRows(); ++row)
      cone.setRowBounds(row, is_open(cone.rowLower()[row]) ? -COIN_DBL_MAX : 0,
                        is_open(cone.rowUpper()[row]) ? COIN_DBL_MAX : 0);
    for (int column = 0; column < cone.numberColumns(); ++column)
      cone.setColumnBounds(column, is_open(cone.columnLower()[column]) ? -1 : 0,
                           is_open(cone.columnUpper()[column]) ? 1 : 0);
    cone.allSlackBasis(true);
    cone.scaling(0);
    cone.setMaximumIterations(COIN_INT_MAX);
    cone.dual();
    has_ray = cone.status() == 0 && cone.objectiveValue() < 0;
    std::copy(cone.primalColumnSolution(), cone.primalColumnSolution() + cone.numberColumns(), ray);
  });
  lp->watch.poll = Poll{};
  return has_ray;
}

const double *vrpmc_lp_values(Lp *lp) { return lp->simplex.primalColumnSolution(); }
const double *vrpmc_lp_reduced_costs(Lp *lp) { return lp->simplex.dualColumnSolution(); }
const double *vrpmc_lp_activities(Lp *lp) { return lp->simplex.primalRowSolution(); }
const double *vrpmc_lp_duals(Lp *lp) { return lp->simplex.dualRowSolution(); }
// The columns' statuses, then the rows'.
unsigned char *vrpmc_lp_statuses(Lp *lp) { return lp->simplex.statusArray(); }
int vrpmc_lp_nonzeros(Lp *lp) { return lp->simplex.getNumElements(); }

void vrpmc_mip_solve(Lp *lp, const MipRequest *request, Poll poll, double *solution, MipResult *result) {
  *result = MipResult{FAILED, 0, 0, 0, -COIN_DBL_MAX, -COIN_DBL_MAX};
  lp->watch = Watch{poll, false, -COIN_DBL_MAX};
  lp->simplex.setMaximumIterations(COIN_INT_MAX);
  if (!guarded([&] { branch_and_bound(lp, *request, solution, result); }))
    result->status = FAILED;
  lp->watch.poll = Poll{};
}
}
