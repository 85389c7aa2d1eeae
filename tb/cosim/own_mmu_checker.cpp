#include "cosim/own_mmu_checker.hpp"

#include <algorithm>

OwnMmuChecker::OwnMmuChecker(const Rig &rig, const Plugin &design)
    : rig_(rig), requests_(rig.settings), timing_(rig.settings),
      just_refused_(rig.settings.count("cpu.cores")),
      has_itlb_(rig.settings.has_tlb(MMUSIM_UNIT_ITLB)),
      usual_latency_(rig.settings.count("mem.latency")) {
    for (size_t core = 0; core < just_refused_.size(); core++)
        ports_.emplace_back(rig.board, design, Rig::part_name(core, "mmu"),
                            RiscvFormat{rig.settings.riscv_levels()}, findings);
    Inputs wanted = *requests_.pins_for({});
    if (ports_[0].as_design_sees(wanted).adue_i != wanted.adue_i)
        throw std::runtime_error(
            std::string(rig.options.design.path) +
            (wanted.adue_i ? " cannot write A and D, so it needs --set walker.updates=fault"
                           : " has no adue_i, so it needs --set walker.updates=hardware"));
}

bool OwnMmuChecker::peek(uint64_t address, uint64_t &entry) {
    auto own = as_design_sees_.find(address);
    if (own == as_design_sees_.end())
        return mmusim_peek(rig_.machine, address, &entry);
    entry = own->second;
    return true;
}

// A design in charge has already made this write, through mmusim_mmu_step.
void OwnMmuChecker::write(uint64_t address, uint64_t entry) {
    as_design_sees_[address] = entry;
}

uint64_t OwnMmuChecker::begin(const Act &access, uint64_t own_cycles) {
    (access.kind == Act::writes ? rig_.result.pte_writes : rig_.result.pte_reads)++;
    uint64_t cycles = rig_.options.is_in_charge ? begin_in_charge(access, own_cycles)
                                                : begin_in_lockstep(access, own_cycles);
    accesses_++;
    return cycles;
}

bool OwnMmuChecker::take_request(const MmusimEvent &event) {
    port_ = &ports_[event.core];
    port_->step = rig_.result.references;
    if ((request_ = requests_.pins_for(event)))
        request_ = port_->as_design_sees(*request_);
    lookup_ = event;
    lookup_.kind = MMUSIM_EVENT_TLB_LOOKUP;
    lookup_.unit = event.access == MMUSIM_FETCH && has_itlb_ ? MMUSIM_UNIT_ITLB : MMUSIM_UNIT_TLB;
    began_ = lookups_ended_ = rig_.clock.now;
    accesses_ = lookups_ = late_ = 0;
    model_accesses_.clear();
    as_design_sees_.clear();
    int asid_bits = width_of(port_->design(), "asid_i");
    if (asid_bits > 0 && asid_bits < 16 && event.asid >> asid_bits)
        throw std::runtime_error("the design's asid_i cannot carry " + std::to_string(event.asid) +
                                 "; set tlb.asid_bits=" + std::to_string(asid_bits));
    return request_.has_value();
}

void OwnMmuChecker::fence(const MmusimEvent &event) {
    rig_.result.invalidations++;
    if (!rig_.options.is_in_charge && !requests_.is_first_of_its_fence(event))
        return;
    ports_[event.core].step = rig_.result.references;
    ports_[event.core].fence(fence_of(event), request_ ? began_ : rig_.clock.now);
}

// RISC-V lets an MMU keep an entry that has faulted, so Linux fences after every fault. The model's
// OS does so only for a design that has shown that it needs it.
MmuPort::Reply OwnMmuChecker::translate() {
    std::optional<Inputs> &refused = just_refused_[lookup_.core];
    bool is_retry = refused && refused->address_i == request_->address_i &&
                    refused->asid_i == request_->asid_i && refused->store_i == request_->store_i &&
                    refused->fetch_i == request_->fetch_i;
    if (is_retry && keeps_faults_)
        port_->fence({request_->address_i >> page_shift, std::nullopt}, began_);
    MmuPort::Reply reply = port_->ask(*request_, *this, began_, {});
    bool is_stale = reply.answer.kind == Act::refuses && reply.accesses == 0 &&
                    !port_->expected(*request_, *this).cause;
    if (is_stale && is_retry && !keeps_faults_ && rig_.options.mode != COSIM_EXACT) {
        keeps_faults_ = true;
        port_->fence({request_->address_i >> page_shift, std::nullopt}, began_);
        reply = port_->ask(*request_, *this, began_, {});
    }
    may_be_stale_ = !is_retry || reply.answer.kind != Act::refuses;
    refused = reply.answer.kind == Act::refuses ? request_ : std::nullopt;
    rig_.result.translations++;
    rig_.result.faults += reply.answer.kind == Act::refuses;
    rig_.result.hits += reply.accesses == 0;
    return reply;
}

// ---- In charge ----

// Returns how much longer than the design's own cycles the lookup takes.
uint64_t OwnMmuChecker::look_up(bool hit, uint64_t own_cycles) {
    lookup_.hit = hit;
    lookup_.cycles =
        timing_.cycles(lookup_.unit, lookup_.access, hit, std::max<uint64_t>(own_cycles, 1));
    rig_.result.lookups++;
    rig_.result.lookup_cycles += own_cycles;
    mmusim_mmu_step(rig_.machine, &lookup_);
    return lookup_.cycles - std::min(lookup_.cycles, own_cycles);
}

// Only a correct write may reach the tables. MmuPort is about to report any other.
uint64_t OwnMmuChecker::begin_in_charge(const Act &access, uint64_t own_cycles) {
    uint64_t waited = accesses_ == 0 ? look_up(false, own_cycles) : 0;
    MmusimEvent step{MMUSIM_EVENT_TABLE_READ};
    step.cycles = accesses_ == 0 ? 0 : own_cycles;
    step.address = access.address;
    peek(access.address, step.value);
    if (access.kind == Act::writes) {
        WalkOutcome right = port_->expected(*request_, *this);
        if (right.cause || access.address != right.leaf_address || access.value != right.leaf_after)
            return 1;
        as_design_sees_[access.address] = step.value; // until MmuPort has checked it
        step.kind = MMUSIM_EVENT_TABLE_WRITE;
        step.flags = static_cast<unsigned>((access.value ^ step.value) >> pte_flags_shift);
        step.value = access.value;
    }
    return waited + mmusim_mmu_step(rig_.machine, &step);
}

void OwnMmuChecker::answer(MmusimEvent &question) {
    if (question.kind == MMUSIM_EVENT_TLB_INVALIDATE)
        return fence(question);
    question.value = 1;
    if (!take_request(question))
        return;
    MmuPort::Reply reply = translate();
    port_->judge(reply, *this, may_be_stale_);
    MmusimEvent last{MMUSIM_EVENT_HANDLER};
    last.cycles = reply.own_cycles;
    if (accesses_ == 0)
        look_up(
            !port_->expected(*request_, *this).points[Coverage::index(CoverPoint::not_canonical)],
            reply.own_cycles);
    else if (last.cycles > 0)
        mmusim_mmu_step(rig_.machine, &last);
    question.value = reply.answer.kind == Act::refuses ? reply.answer.value : 0;
    request_.reset();
}

// ---- In lockstep ----

void OwnMmuChecker::expect(const Act &model, const Act &rtl) const {
    if (rig_.options.mode == COSIM_EXACT && !(model == rtl))
        throw Disagreement{port_->question(), "model", model.describe(), "RTL", rtl.describe()};
}

// Memory takes as long as it did for the model.
uint64_t OwnMmuChecker::begin_in_lockstep(const Act &access, uint64_t own_cycles) {
    bool is_shared = accesses_ < model_accesses_.size();
    Act rtl = access;
    if (is_shared && !port_->has("mem_expected_o"))
        rtl.old_value = model_accesses_[accesses_].act.old_value;
    expect(is_shared ? model_accesses_[accesses_].act : models_answer_, rtl);
    uint64_t allowed = accesses_ == 0 ? lookups_ended_ - began_ : 0;
    late_ += own_cycles -
             std::min(own_cycles, accesses_ == 0 ? std::max({allowed, lookups_, UINT64_C(1)}) : 0);
    rig_.result.lookup_cycles += accesses_ == 0 ? own_cycles : 0;
    return allowed - std::min(allowed, own_cycles) +
           (is_shared ? model_accesses_[accesses_].cycles : usual_latency_);
}

void OwnMmuChecker::compare(const Act &models_answer) {
    models_answer_ = models_answer;
    if (!port_->has("flags_o") && models_answer.kind == Act::answers)
        models_answer_.value = 0;
    MmuPort::Reply reply = translate();
    expect(accesses_ < model_accesses_.size() ? model_accesses_[accesses_].act : models_answer_,
           reply.answer);
    port_->judge(reply, *this, may_be_stale_);
    uint64_t allowed =
        accesses_ == 0 ? std::max({lookups_ended_ - began_, lookups_, UINT64_C(1)}) : 0;
    rig_.clock.stall(late_ + reply.own_cycles - std::min(allowed, reply.own_cycles));
    rig_.result.lookup_cycles += accesses_ == 0 ? reply.own_cycles : 0;
    rig_.result.model_hits += model_accesses_.empty();
    request_.reset();
}

void OwnMmuChecker::hear(const MmusimEvent &event) {
    requests_.follow(event);
    if (rig_.options.is_in_charge)
        return;
    if (event.kind == MMUSIM_EVENT_REQUEST)
        take_request(event);
    else if (event.kind == MMUSIM_EVENT_TLB_INVALIDATE)
        fence(event);
    if (!request_)
        return;

    requests_.note(event, *request_, rig_.result);
    switch (event.kind) {
    case MMUSIM_EVENT_TLB_LOOKUP:
        lookups_++;
        lookups_ended_ += event.cycles;
        return;
    case MMUSIM_EVENT_TABLE_READ:
    case MMUSIM_EVENT_TABLE_WRITE:
        model_accesses_.push_back({act_of(rig_.machine, event), 0});
        if (event.kind == MMUSIM_EVENT_TABLE_WRITE)
            as_design_sees_[event.address] = model_accesses_.back().act.old_value;
        return;
    case MMUSIM_EVENT_CACHE:
    case MMUSIM_EVENT_MEMORY:
        if (!model_accesses_.empty())
            model_accesses_.back().cycles += event.cycles;
        return;
    case MMUSIM_EVENT_TRANSLATED:
        return compare({Act::answers, event.address, requests_.leaf_flags});
    case MMUSIM_EVENT_REFUSED:
        return compare({Act::refuses, 0, event.value});
    case MMUSIM_EVENT_DONE: // the OS has ended the process between its lookup and its walk
    case MMUSIM_EVENT_BLOCKED:
        return request_.reset();
    default:
        return;
    }
}
